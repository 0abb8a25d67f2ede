"""The vietnamese recipe."""
