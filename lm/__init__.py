"""Counts, estimators and tables of language models."""
