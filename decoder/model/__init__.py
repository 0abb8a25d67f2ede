"""The model folder, and the pronunciations of its words."""
