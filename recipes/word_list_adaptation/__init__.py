"""The word-list-adaptation recipe."""
