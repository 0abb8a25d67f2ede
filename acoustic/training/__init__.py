"""Train a PocketSphinx model: we transform its features and tie its states, and sphinxtrain re-estimates it."""
