"""Where the terms to score come from: a user's list, or the rare words of the text behind a model folder."""

import os
from collections.abc import Iterable
from pathlib import Path

from relisten.common.errors import InputError
from relisten.decoder.first_pass.whisper.terms.general_model import general_model
from relisten.decoder.first_pass.whisper.terms.vocabulary import TERM_PROBABILITY, unigram_probabilities
from relisten.decoder.model.folder import ModelFolder
from relisten.evaluation.normalisers import Normaliser
from relisten.evaluation.term_errors import TermSet
from relisten.lexicon.terms.term_lists import TermSource, read_terms
from relisten.lexicon.terms.written_forms import WORD, read_written_forms
from relisten.lm.formats.tables import open_table
from relisten.lm.table.hashed import HashedTable


def load_terms(source: TermSource, normalise: Normaliser, *, language: str | None, encoding: str | None) -> TermSet:
    """Return the terms of a list, or those of a model folder: its listed terms and the rare words of its text."""
    if not (isinstance(source, str | os.PathLike) and Path(source).is_dir()):
        return TermSet(normalise(term.written) for term in read_terms(source, language or "en", encoding))
    model = ModelFolder.open(Path(source))
    listed = [normalise(term.written) for term in model.listed_terms()]
    rare = [[word] for words in rare_words(model, normalise).values() for word in words]
    if not listed and general_model(model.language) is None:
        raise InputError(f"{source}: only in English can its rare words be told; give --terms a list of the terms")
    return TermSet([*listed, *rare])


def rare_words(model: ModelFolder, normalise: Normaliser) -> dict[str, list[str]]:
    """Return the text's written words that are rare in the general language, commonest first.

    Each comes with those of its normalised words that are rare: "Spathi's" may become "spathi is". A language with no
    general model has no rare words.
    """
    general = general_model(model.language)
    if general is None:
        return {}
    in_general = unigram_probabilities(general)

    def is_rare(word: str) -> bool:
        return word[0].isalpha() and in_general.get(word.lower(), 0.0) < TERM_PROBABILITY

    candidates = (written for written in _text_words(model, in_general) if is_rare(written))
    normalised = {written: list(filter(is_rare, normalise(written))) for written in candidates}
    return {written: words for written, words in normalised.items() if words}


def _text_words(model: ModelFolder, in_general: dict[str, float]) -> Iterable[str]:
    """The words of a model's text, commonest first.

    A folder without written forms has only its n-gram LM. There, the text's words are those that are likelier than in
    the general model, with which it may have been interpolated.
    """
    if model.written_forms:
        return read_written_forms(model.written_forms)
    table = open_table(model.second_pass)
    unigrams = unigram_probabilities(table) if isinstance(table, HashedTable) else {}
    favoured = [word for word in unigrams if unigrams[word] > in_general.get(word, 0.0) and WORD.fullmatch(word)]
    return sorted(favoured, key=lambda word: -unigrams[word])
