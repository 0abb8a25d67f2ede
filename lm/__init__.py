"""Language models: n-gram counts, estimators, storage, and the model families built on them."""
