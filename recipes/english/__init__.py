"""The `english` recipe: a model built from text against stock PocketSphinx, in word errors and CPU time."""
