"""The individual-word recipe."""
