"""Errors, reading text files, atomic writes and progress."""
