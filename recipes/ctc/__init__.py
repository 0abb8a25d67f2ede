"""The ctc recipe."""
