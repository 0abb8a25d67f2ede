"""Suppressing the terms that have a negative weight in PocketSphinx, which cannot make a loaded word less likely.

Every such term is penalised in pass 2. That can only choose among the words of the lattice, so a single word with a
weight of -1 or less is also left out of the dictionary of pass 1.
"""

from collections.abc import Sequence

from relisten.common.progress import first_few, log
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.interface import LanguageModel
from relisten.lm.transforms.phrase_gains import PenalisedModel

_REMOVAL_WEIGHT = -1.0


class Suppression:
    """The suppressed terms of a run. `removed_words` are those that pass 1 must not know."""

    def __init__(self, hotwords: Sequence[Term], listed: Sequence[Term]) -> None:
        """`listed` are the terms of the model's build. A hotword overrules one that has the same words."""
        terms = {term.heard_as: term for term in (*listed, *hotwords)}
        self._penalties = {phrase: term.penalty_nats for phrase, term in terms.items() if term.weight < 0}
        self.removed_words = frozenset(
            phrase[0] for phrase, term in terms.items() if len(phrase) == 1 and term.weight <= _REMOVAL_WEIGHT
        )

    def penalise(self, model: LanguageModel) -> LanguageModel:
        """Return `model` with the terms' penalties, for pass 2."""
        return PenalisedModel(model, self._penalties) if self._penalties else model

    def warn_of_no_second_pass(self) -> None:
        """Name the terms that pass 1 alone cannot suppress."""
        phrases = [" ".join(phrase) for phrase in self._penalties if " ".join(phrase) not in self.removed_words]
        if phrases:
            log.warning("only pass 2 can suppress %s; leave out --no-rescore", first_few(phrases))
