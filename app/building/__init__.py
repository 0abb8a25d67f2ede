"""Building a model folder from text."""
