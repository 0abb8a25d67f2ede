"""How well pronunciations are guessed, on words held out of the dictionary."""

import zlib

from rapidfuzz.distance import Levenshtein

from relisten.decoder.model.g2p import G2P
from relisten.lexicon.pronunciation.dictionary import Dictionary


def guess_quality(dictionary: Dictionary, every: int = 1) -> dict[str, float]:
    """Train on nine tenths and test on `every` nth word of the rest. The first guess meets the nearest true reading.

    The settings were chosen on another tenth.
    """
    held_out = {word: ways for word, ways in dictionary.items() if zlib.crc32(word.encode()) % 10 == 0}
    sound_out = G2P({word: ways for word, ways in dictionary.items() if word not in held_out})
    nearest = []
    for word in list(held_out)[::every]:
        guess = next(iter(sound_out(word)), "").split()
        nearest.append(min((Levenshtein.distance(guess, way), len(way)) for way in map(str.split, held_out[word])))
    return {
        "words": len(nearest),
        "phone_error_rate": sum(errors for errors, _ in nearest) / sum(phones for _, phones in nearest),
        "word_error_rate": sum(errors > 0 for errors, _ in nearest) / len(nearest),
    }
