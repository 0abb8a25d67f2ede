"""The streaming recipe."""
