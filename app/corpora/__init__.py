"""Readers of users' text and speech corpora."""
