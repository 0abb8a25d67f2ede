"""The smoothing methods, which turn n-gram counts into a back-off model."""
