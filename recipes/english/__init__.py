"""The english recipe."""
