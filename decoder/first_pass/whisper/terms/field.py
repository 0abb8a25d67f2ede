"""All that Whisper's searches know of the user's field: the words of its text, and the hotwords."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from relisten.decoder.first_pass.whisper.edit_scores import GUIDED_SEARCH_WEIGHTS
from relisten.decoder.first_pass.whisper.guided.context_proposals import ContextProposer
from relisten.decoder.first_pass.whisper.guided.guide import Guide
from relisten.decoder.first_pass.whisper.spec import is_guided
from relisten.decoder.first_pass.whisper.terms.general_model import general_model
from relisten.decoder.first_pass.whisper.terms.hotwords import Hotwords
from relisten.decoder.first_pass.whisper.terms.lookahead import Lookahead
from relisten.decoder.first_pass.whisper.terms.proposals import Proposer
from relisten.decoder.first_pass.whisper.terms.respelling import Respeller
from relisten.decoder.first_pass.whisper.terms.vocabulary import Entry, Unigrams, make_entries, unigram_probabilities
from relisten.decoder.options import RecognitionOptions
from relisten.lexicon.terms.written_forms import read_written_forms, spelling_key
from relisten.lm.file_names import NGRAM_LM_FILE
from relisten.lm.formats.tables import open_table
from relisten.lm.table.hashed import HashedTable

# A large text's rarer words are mostly misprints, and would only slow the start.
_MOST_TEXT_WORDS = 50_000


class Guidance(NamedTuple):
    """What the field's n-grams give to pass 1 in a language that has no general model."""

    # Only Vietnamese has a guided search. Where Whisper is strong, its own beam search makes a better anchor.
    guide: Guide | None
    proposer: ContextProposer


class Field:
    """The tools that steer the searches, made from the `text`'s entries and the hotwords in `options`.

    With neither, they steer nowhere: the fused search then only finds the words that compete with the anchor's.
    """

    def __init__(self, text: Sequence[Entry], options: RecognitionOptions, token_bytes: Sequence[bytes]) -> None:
        listed = options.model.listed_terms() if options.model and options.rescore else ()
        terms = (*listed, *options.hotwords)
        general = background_model(options) if text or terms else None
        in_text = {spelling_key(entry.written): entry.probability for entry in text}
        self.hotwords = Hotwords(
            terms, boost=options.boost, in_text=in_text, general=general, language=options.language
        )
        entries = [*text, *self.hotwords.entries]
        self.proposer = Proposer(entries, options.language)
        in_general = Unigrams(general) if general else {}
        self.respeller = Respeller([*_trusted_spellings(text, options), *self.hotwords.entries], in_general)
        probabilities = dict(in_text)
        for entry in self.hotwords.entries:
            key = spelling_key(entry.written)
            probabilities[key] = probabilities.get(key, 0.0) + entry.probability
        self.lookahead = Lookahead(probabilities, in_general, token_bytes)
        self._text = text
        self._options = options

    @cached_property
    def guidance(self) -> Guidance | None:
        """The tools that use the n-grams in pass 1, if the language and the model call for them."""
        ngrams = _field_ngrams(self._options) if is_guided(self._options) else None
        if not ngrams:
            return None
        return _guidance(ngrams, tuple(entry.written for entry in self._text), self._options.language)


def _trusted_spellings(text: Sequence[Entry], options: RecognitionOptions) -> Sequence[Entry]:
    """The text's entries whose spelling may overrule Whisper's.

    With no general model, a word passes for a term just by being rare in the text, as "flag-ship" may be. So in a
    language that has no weights of its own, only words with a capital are trusted.
    """
    if options.language == "vi" or not is_guided(options):
        return text
    return [entry for entry in text if not entry.written.islower()]


@lru_cache(1)
def _guidance(ngrams: HashedTable, written_forms: tuple[str, ...], language: str) -> Guidance:
    """It takes a second to make, and new hotwords leave it as it is."""
    spellings = {spelling_key(form): form for form in written_forms}
    guide = Guide(ngrams, language, GUIDED_SEARCH_WEIGHTS) if language == "vi" else None
    return Guidance(guide, ContextProposer(ngrams, spellings, language))


def background_model(options: RecognitionOptions) -> HashedTable | None:
    """The model that says how common a word is: the language's general one, or failing that the field's own."""
    return general_model(options.language) or _field_ngrams(options)


def read_text_entries(options: RecognitionOptions) -> list[Entry]:
    """The words of the text behind the model folder, or else those of the language model, in the folder's spellings."""
    if not options.lm_source:
        return []
    counts = read_written_forms(options.model.written_forms) if options.model and options.model.written_forms else None
    if counts is not None and not options.lm:
        total = sum(counts.values())
        probabilities = {form: count / total for form, count in counts.items()}
    else:
        forms = {form.lower(): form for form in counts or ()}
        probabilities = {forms.get(word, word): value for word, value in _favoured_unigrams(options).items()}
    commonest = dict(sorted(probabilities.items(), key=lambda item: -item[1])[:_MOST_TEXT_WORDS])
    # Only a general model can tell that the field favours a word, which is what gets it proposed.
    has_general = general_model(options.language) is not None
    return make_entries(commonest, background_model(options), options.language, with_sounds=has_general)


def _favoured_unigrams(options: RecognitionOptions) -> dict[str, float]:
    """The n-gram model's words, but for the rare ones that it has only from being mixed with the general model."""
    table = _field_ngrams(options)
    if not table:
        return {}
    general = general_model(options.language)
    in_general = unigram_probabilities(general) if general else {}
    unigrams = unigram_probabilities(table)
    return {word: probability for word, probability in unigrams.items() if probability > in_general.get(word, 0.0)}


def _field_ngrams(options: RecognitionOptions) -> HashedTable | None:
    path = options.lm or (options.model.second_pass if options.model else None)
    if path and path.is_dir():
        path /= NGRAM_LM_FILE
        if not path.is_file() and options.model:  # a folder of one of the paper's models has no n-grams
            path = options.model.second_pass
    if not (path and path.is_file()):
        return None
    status = path.stat()
    return _open_ngrams(path.resolve(), (status.st_ino, status.st_size, status.st_mtime_ns))


@lru_cache(1)
def _open_ngrams(path: Path, _version: object) -> HashedTable | None:
    """Several tools ask for the same table. It is opened again only if the file has changed."""
    table = open_table(path)
    return table if isinstance(table, HashedTable) else None
