"""Generate pronunciation lexicons, and check them against an acoustic model."""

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
from relisten.lexicon.pronunciation.dictionary import Dictionary, as_text, read_dictionary
from relisten.lexicon.pronunciation.generating import by_rule, units_of
from relisten.lexicon.terms.word_lists import listed_lines
from relisten.lexicon.vietnamese.syllable import all_syllables, canonical


def generate_lexicon(
    words: PathLike | Iterable[str] | None,
    output: PathLike | None = None,
    *,
    language: str = "en",
    units: str | None = None,
    format: str = "sphinx",
    encoding: str | None = None,
) -> dict[str, list[str]]:
    """The pronunciations of a file's or a list's words, each as phones between spaces.

    None stands for every Vietnamese syllable. A word is put in lower case, with `_` for its spaces. One that cannot be
    said is left out, with a warning.
    """
    if output is not None and isinstance(words, str | os.PathLike):
        check_not_input(Path(output), [Path(words)])
    units = units_of(language, units)
    written = _written(words, language, encoding)
    pronounce = _in_english() if language == "en" else by_rule(language, units)
    found = {word: pronounce(word) for word in track(written, "Pronouncing")}
    if unsaid := [word for word in found if not found[word]]:
        log.warning("no pronunciation, so left out: %s", first_few(unsaid))
    if len(unsaid) == len(found):
        name = words if isinstance(words, str | os.PathLike) else "the list"
        raise InputError(f"{name}: no word in it can be said; give one on each line")
    lexicon = {word: ways for word, ways in found.items() if ways}
    text = as_text(lexicon, format)
    if output is not None:
        write_text(Path(output), text)
    return lexicon


def check_lexicon(
    lexicon: PathLike | Dictionary, acoustic: PathLike | None = None, *, encoding: str | None = None
) -> dict[str, list[str]]:
    """Each phone that the acoustic model lacks, with the words that use it. The default model is the English one."""
    entries = lexicon if isinstance(lexicon, dict) else read_dictionary(Path(lexicon), encoding)
    if not entries:
        raise InputError(f"{lexicon}: holds no words; give a word and its phones on each line")
    return unknown_phones(entries, stock.ACOUSTIC_MODEL if acoustic is None else Path(acoustic))


def _written(words: PathLike | Iterable[str] | None, language: str, encoding: str | None) -> list[str]:
    if words is None:
        if language != "vi":
            raise InputError("only Vietnamese has a list of all its syllables; give a list of words, or --language vi")
        return all_syllables()
    lines = listed_lines(Path(words), encoding) if isinstance(words, str | os.PathLike) else words
    parts = (unicodedata.normalize("NFC", line.lower()).replace("_", " ").split() for line in lines)
    return list(dict.fromkeys("_".join(map(canonical, one) if language == "vi" else one) for one in parts if one))


def _in_english() -> Callable[[str], list[str]]:
    from relisten.decoder.model.pronouncing import Pronouncer  # the others need no numba

    pronouncer = Pronouncer({})
    return lambda word: pronouncer.phrase(spoken_words(word, "en"))
