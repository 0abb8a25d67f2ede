"""Measures the G2P model's error rates on words held out of the pronunciation dictionary."""

import zlib

from rapidfuzz.distance import Levenshtein

from relisten.decoder.model.g2p import G2P, train_graphone_models
from relisten.lexicon.pronunciation.dictionary import Dictionary

# A word's checksum puts it in one of the folds. The G2P settings were chosen on a fold other than the test fold.
_FOLDS = 10
_TEST_FOLD = 0


def guess_quality(dictionary: Dictionary, every: int = 1) -> dict[str, float]:
    """Train G2P on nine tenths of the dictionary, and return its phone and word error rates on the rest.

    Only one held-out word in `every` is tested. Its first guess is compared with the nearest of its pronunciations.
    """
    held_out = [word for word in dictionary if _is_held_out(word)]
    training = {word: pronunciations for word, pronunciations in dictionary.items() if not _is_held_out(word)}
    g2p = G2P.from_models(train_graphone_models(training))
    test_words = held_out[::every]
    phone_errors = 0
    phones = 0
    wrong_words = 0
    for word in test_words:
        guess = next(iter(g2p(word)), "").split()
        references = [pronunciation.split() for pronunciation in dictionary[word]]
        errors, length = min((Levenshtein.distance(guess, reference), len(reference)) for reference in references)
        phone_errors += errors
        phones += length
        if errors > 0:
            wrong_words += 1
    return {
        "words": len(test_words),
        "phone_error_rate": phone_errors / phones,
        "word_error_rate": wrong_words / len(test_words),
    }


def _is_held_out(word: str) -> bool:
    return zlib.crc32(word.encode()) % _FOLDS == _TEST_FOLD
