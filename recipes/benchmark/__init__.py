"""The benchmark recipe."""
