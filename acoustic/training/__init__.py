"""Trains a PocketSphinx acoustic model. `training.py` runs the stages.

The feature transform and the state tying are ours, and sphinxtrain's programs do the Baum-Welch re-estimation.
"""
