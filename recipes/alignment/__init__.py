"""Measures `align` on utterances that are joined into one recording, with true and with faulty scripts."""
