"""Errors, reading files, atomic writes, progress, and compiling kernels."""
