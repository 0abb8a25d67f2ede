"""The hybrid recipe."""
