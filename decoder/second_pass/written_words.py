"""Pass 2 over another recogniser's lattice. The model scores spoken words, and the result has the written ones."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from relisten.decoder.lattice.compounds import respelled
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.decoder.lattice.weights import RescoringWeights, Weights
from relisten.decoder.second_pass.expansion import BEAM, MOST_PATHS
from relisten.decoder.second_pass.rescoring import SecondPass, open_models
from relisten.decoder.second_pass.spelling import Speller
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.hashed import HashedTable

# A closed vocabulary gives `<unk>` next to nothing, which would rule out every path with a new word.
_LEAST_UNKNOWN = -16.0
_OLD_MODEL_PATHS = 2000


@dataclass(frozen=True)
class Scored:
    """An unfolded lattice whose `language` is the new model's, with what else a `RescoringWeights` weighs for each arc.

    That is its `old` language score, the spoken words that it has `more` than written ones, and if one is `unknown`.
    """

    lattice: Lattice
    old: Scores
    more: Scores
    unknown: Scores

    @classmethod
    def as_it_is(cls, lattice: Lattice) -> "Scored":
        zeros = np.zeros(len(lattice.word))
        return cls(_distinct_words(lattice), lattice.language, zeros, zeros)

    def blended(self, blend: RescoringWeights) -> Lattice:
        new = self.lattice.language + blend.unknown * self.unknown
        language = (1 - blend.keep) * new + blend.keep * self.old
        return replace(self.lattice, acoustic=self.lattice.acoustic + blend.word * self.more, language=language)


class Scorer:
    """For a table, or another family's folder. It is `plain` if it is no more than a hashed table."""

    def __init__(self, source: Path, language: str | None) -> None:
        self.model, individual = open_models(source)
        self.second_pass = SecondPass(self.model, individual, language=language or "")
        self.plain = not individual and isinstance(self.model, HashedTable)
        self.lift = oov_floor_offset(self.model)
        self._speller = Speller(self.model, language)

    def scored(self, source: Source, blend: RescoringWeights, widening: float = 1.0) -> Scored:
        """The search's beam is under `blend`, and so many times the usual one."""
        if source.lengths:  # hypotheses meet only at the end, and all are wanted
            return self._search(source, blend, math.inf, max(len(source.lengths), MOST_PATHS))
        beam = BEAM if source.kind == "sphinx" else BEAM / Weights().language * max(blend.language, 1)
        return self._search(source, blend, beam * widening, MOST_PATHS)

    def taken_out(self, source: Source, blend: RescoringWeights) -> Source:
        """As the old model: its own scores become the lattice's, and the rest of the old ones joins the acoustics."""
        lattice = source.lattice
        whole = replace(lattice, acoustic=lattice.acoustic + blend.language * lattice.language)
        passive = RescoringWeights(0, blend.word, None, 0)
        found = self._search(replace(source, lattice=whole), passive, BEAM * max(blend.language, 1), _OLD_MODEL_PATHS)
        own = found.lattice
        return replace(source, lattice=replace(own, acoustic=own.acoustic - blend.language * own.language))

    def _search(self, source: Source, blend: RescoringWeights, beam: float, most_paths: int) -> Scored:
        written = source.lattice
        spoken, arc, position = respelled(written, self._speller.spellings(source))
        # A word's first part takes all of its scores and its time.
        acoustic, old = (np.where(position, 0, scores[arc]) for scores in (written.acoustic, written.language))
        times = spoken.times.copy()
        times[spoken.target] = written.times[written.target[arc]]
        spoken = replace(spoken, times=times, acoustic=acoustic + blend.language * blend.keep * old)
        weights = Weights(
            blend.language * (1 - blend.keep), blend.word, blend.sentence_break, blend.unknown + self.lift
        )
        found, origins = self.second_pass.search(spoken, weights, beam, most_paths)
        word = np.append(np.where(position, PAUSE, written.word[arc]), PAUSE)[origins].astype(np.int32)
        unknown = np.append(self.model.word_ids(spoken.words) == UNKNOWN, False)[found.word].astype(np.float64)
        lattice = replace(
            found,
            words=written.words,
            word=word,
            acoustic=np.append(acoustic, 0)[origins],
            language=found.language - blend.unknown * unknown,
        )
        more = (found.word != PAUSE).astype(np.float64) - (word != PAUSE)
        return Scored(_distinct_words(lattice), np.append(old, 0)[origins], more, unknown)


def oov_floor_offset(model: LanguageModel) -> float:
    """What to add to the score of `<unk>` for it to be of use."""
    logp = model.score(model.start()[None].copy(), np.array([UNKNOWN], np.int32))[0]
    return max(_LEAST_UNKNOWN - float(logp[0]), 0)


def _distinct_words(lattice: Lattice) -> Lattice:
    ids: dict[str, int] = {}
    labels = np.array([*(ids.setdefault(word, len(ids)) for word in lattice.words), PAUSE], np.int32)
    return replace(lattice, words=tuple(ids), word=labels[lattice.word])
