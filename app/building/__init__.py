"""Building a model folder from text. `build.py` runs the stages in order, and is the place to start reading."""
