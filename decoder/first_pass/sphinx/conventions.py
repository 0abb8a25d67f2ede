"""PocketSphinx's conventions for words and times, in its results and its lattices alike."""

FRAMES_PER_SECOND = 100


def is_filler(word: str) -> bool:
    """Silence, noise and sentence marks, as Sphinx noise dictionaries spell them."""
    return word.startswith(("<", "[", "++"))
