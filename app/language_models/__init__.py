"""Language model tables on their own, outside a model folder."""
