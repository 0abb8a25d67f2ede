"""Forced alignment of a known text with a recording of any length, where either may have passages of its own."""
