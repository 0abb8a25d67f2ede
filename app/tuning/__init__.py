"""Fitting a model's weights to transcribed speech."""
