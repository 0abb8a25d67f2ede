"""Users' lists of words and phrases."""
