"""The smoothing recipe."""
