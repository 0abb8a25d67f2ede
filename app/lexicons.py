"""`relisten.generate_lexicon` and `relisten.check_lexicon`: making and checking pronunciation lexicons."""

import os
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.phone_sets import unknown_phones
from relisten.common.atomic import check_not_input, write_text
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log, track
from relisten.common.text import PathLike
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.dictionary import Dictionary, format_dictionary, read_dictionary
from relisten.lexicon.pronunciation.generating import choose_units, rule_based_g2p
from relisten.lexicon.terms.word_lists import read_list_entries
from relisten.lexicon.vietnamese.syllable import all_syllables, canonical_spelling


def generate_lexicon(
    words: PathLike | Iterable[str] | None,
    output: PathLike | None = None,
    *,
    language: str = "en",
    units: str | None = None,
    format: str = "sphinx",
    encoding: str | None = None,
) -> dict[str, list[str]]:
    """Return the pronunciations of each word, each as phones between spaces.

    A word is put in lower case, with `_` for its spaces. One that cannot be pronounced is left out, with a warning.

    Args:
        words: A word list's path, or the words themselves. None stands for every Vietnamese syllable.
        output: A file to write the lexicon to.
        language: "en", "vi" or "pt".
        units: The phone set. By default it is the language's first.
        format: The layout of `output`: "sphinx" or "kaldi".
        encoding: The encoding of the word list. By default it is detected.
    """
    if output is not None and isinstance(words, str | os.PathLike):
        check_not_input(Path(output), [Path(words)])
    units = choose_units(language, units)
    headwords = _read_headwords(words, language, encoding)
    pronounce = _english_pronouncer() if language == "en" else rule_based_g2p(language, units)
    results = {word: pronounce(word) for word in track(headwords, "Pronouncing")}
    lexicon = {word: pronunciations for word, pronunciations in results.items() if pronunciations}
    left_out = [word for word in results if word not in lexicon]
    if left_out:
        log.warning("no pronunciation, so left out: %s", first_few(left_out))
    if not lexicon:
        source = words if isinstance(words, str | os.PathLike) else "the list"
        raise InputError(f"{source}: no word in it can be said; give one on each line")
    text = format_dictionary(lexicon, format)  # This refuses an unknown format even if nothing is written.
    if output is not None:
        write_text(Path(output), text)
    return lexicon


def check_lexicon(
    lexicon: PathLike | Dictionary, acoustic: PathLike | None = None, *, encoding: str | None = None
) -> dict[str, list[str]]:
    """Return each phone of a lexicon that an acoustic model lacks, with the words that use it.

    Args:
        lexicon: A dictionary file, or the pronunciations of each word.
        acoustic: The acoustic model's folder. By default it is the bundled English one.
        encoding: The encoding of the dictionary file. By default it is detected.
    """
    dictionary = lexicon if isinstance(lexicon, dict) else read_dictionary(Path(lexicon), encoding)
    if not dictionary:
        raise InputError(f"{lexicon}: holds no words; give a word and its phones on each line")
    return unknown_phones(dictionary, stock.ACOUSTIC_MODEL if acoustic is None else Path(acoustic))


def _read_headwords(words: PathLike | Iterable[str] | None, language: str, encoding: str | None) -> list[str]:
    """Return the words as the lexicon will spell them, each once."""
    if words is None:
        if language != "vi":
            raise InputError("only Vietnamese has a list of all its syllables; give a list of words, or --language vi")
        return all_syllables()
    lines = read_list_entries(Path(words), encoding) if isinstance(words, str | os.PathLike) else words
    headwords = (_headword(line, language) for line in lines)
    return list(dict.fromkeys(word for word in headwords if word))


def _headword(line: str, language: str) -> str:
    parts = unicodedata.normalize("NFC", line.lower()).replace("_", " ").split()
    return "_".join(map(canonical_spelling, parts) if language == "vi" else parts)


def _english_pronouncer() -> Callable[[str], list[str]]:
    """Return a function that looks an English word or phrase up in the bundled dictionary, or else guesses by G2P."""
    from relisten.decoder.model.pronouncing import Pronouncer  # It loads numba, which the other languages do not need.

    pronouncer = Pronouncer({})
    return lambda word: pronouncer.phrase(spoken_words(word, "en"))
