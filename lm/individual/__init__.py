"""Individual-word models (Ha et al.): a model for each significant word, all read from one index."""
