"""What a model folder keeps for engines that write text as people do: the words' spellings, and the listed terms."""

from collections.abc import Mapping, Sequence

from relisten.decoder.model.folder import ModelFolder
from relisten.lexicon.terms.stored_terms import write_stored_terms
from relisten.lexicon.terms.term_lists import Term
from relisten.lexicon.terms.written_forms import (
    WrittenFormCounter,
    read_written_forms,
    spelling_key,
    write_written_forms,
)

# About half a million words.
_FULLY_COUNTED_CHARACTERS = 3_000_000
# After those, so much of the start of each piece is counted, and at least a page.
_SAMPLED_FRACTION = 0.05
_PAGE_CHARACTERS = 2000


class SpellingSampler(WrittenFormCounter):
    """Counts the spellings in only a sample of a large text, for a build whose own engine does not need them."""

    def __init__(self) -> None:
        super().__init__()
        self._characters_left = _FULLY_COUNTED_CHARACTERS

    def add(self, text: str) -> None:
        """Count one more piece, or its start up to a space."""
        length = max(self._characters_left, int(len(text) * _SAMPLED_FRACTION), _PAGE_CHARACTERS)
        self._characters_left -= len(text)
        super().add(text if len(text) <= length else text[:length].rpartition(" ")[0])


def write_spellings_and_terms(
    model: ModelFolder, written_forms: Mapping[str, int], terms: Sequence[Term], base: ModelFolder | None
) -> None:
    """Write the text's written forms and the terms, with those of a `base` folder. The build's own take precedence."""
    assert model.written_forms
    assert model.terms
    if base and base.written_forms:
        written_forms = _add_counts(written_forms, read_written_forms(base.written_forms))
    write_written_forms(written_forms, model.written_forms)
    listed = {term.written for term in terms}
    inherited = [term for term in base.listed_terms() if term.written not in listed] if base else []
    write_stored_terms([*terms, *inherited], model.terms)


def _add_counts(own: Mapping[str, int], inherited: Mapping[str, int]) -> dict[str, int]:
    """Sum two texts' counts, commonest first. A word that both have is spelled as in the first."""
    counts = dict(own)
    own_spellings = {spelling_key(form): form for form in own}
    for form, count in inherited.items():
        spelling = own_spellings.get(spelling_key(form), form)
        counts[spelling] = counts.get(spelling, 0) + count
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))
