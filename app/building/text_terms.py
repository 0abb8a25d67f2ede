"""The terms that a model would learn from some files, with their spellings and pronunciations."""

from dataclasses import dataclass

from relisten.building.rare_words import rare_forms
from relisten.common.progress import track
from relisten.common.text import Paths, as_paths
from relisten.decoder.model.pronouncing import Pronouncer
from relisten.lexicon.normalise import read_tokenised
from relisten.lexicon.terms.written_forms import WrittenFormCounter, spelling_key


@dataclass(frozen=True)
class TextTerm:
    """A word of a text that is rare in general English: under one in a million words.

    Attributes:
        written: Its usual spelling.
        count: How often it occurs, in any spelling.
        spellings: All its spellings, commonest first.
        spoken: The words that a reader would say.
        pronunciations: Its pronunciations in ARPAbet. There are none if it is in another script.
        guessed: Whether they are guesses, rather than the dictionary's.
    """

    written: str
    count: int
    spellings: tuple[str, ...]
    spoken: str
    pronunciations: tuple[str, ...]
    guessed: bool


def text_terms(texts: Paths, *, encoding: str | None = None) -> list[TextTerm]:
    """Return the terms of English documents, folders or archives, commonest first."""
    counter = WrittenFormCounter()
    for _ in read_tokenised(as_paths(texts), "en", encoding, on_prose=counter.add):
        pass
    counts = counter.usual_forms()
    spellings = counter.spellings()
    pronouncer = Pronouncer({})
    terms = []
    for written, words in track(list(rare_forms(counts, "en")), "Finding pronunciations"):
        pronunciations = tuple(pronouncer.phrase(words))
        term = TextTerm(
            written=written,
            count=counts[written],
            spellings=tuple(spellings[spelling_key(written)]),
            spoken=" ".join(words),
            pronunciations=pronunciations,
            guessed=any(word in pronouncer.guessed for word in words),
        )
        terms.append(term)
    return terms
