"""The lexicons recipe."""
