"""Text normalisation and pronunciations, per language."""
