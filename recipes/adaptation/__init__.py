"""The adaptation recipe."""
