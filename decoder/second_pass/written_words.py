"""Rescores a lattice of written words: the model scores their spoken forms, and the result keeps the written ones."""

from dataclasses import dataclass, replace

import numpy as np

from relisten.decoder.lattice.compounds import respell_arcs
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.decoder.lattice.posteriors import arc_posteriors
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import RescoringWeights, Weights, as_rescoring_weights
from relisten.decoder.output.transcript import Word
from relisten.decoder.second_pass.expansion import BEAM
from relisten.decoder.second_pass.lm_search import LmSearch, SearchLimits
from relisten.decoder.second_pass.spelling import Speller, Spelling
from relisten.decoder.second_pass.triggers import History
from relisten.lexicon.punctuation import ends_sentence
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, RESERVED, UNKNOWN

# The OOV floor. A closed vocabulary gives `<unk>` next to nothing, which would rule out every path with a new word.
_OOV_FLOOR = -16.0
_OLD_MODEL_PATHS = 2000


@dataclass(frozen=True)
class ArcFeatures:
    """What `RescoringWeights` weigh on each arc of a rescored lattice, beside the lattice's own two scores."""

    # The language score from before the rescoring.
    old_language: Scores
    # The arc's spoken words minus its written ones, since the word bonus is for each spoken word.
    extra_words: Scores
    # 1 if the arc's spoken word is OOV, and otherwise 0.
    oov: Scores


@dataclass(frozen=True)
class RescoredLattice:
    """An expanded lattice whose `language` scores are the new model's.

    A lattice of written words has `features` too, so that other weights can be tried without another search.
    """

    lattice: Lattice
    features: ArcFeatures | None = None

    @classmethod
    def without_model(cls, lattice: Lattice) -> "RescoredLattice":
        """A lattice whose own language scores stand for both the old and the new ones."""
        zeros = np.zeros(len(lattice.word))
        return cls(_merge_equal_words(lattice), ArcFeatures(lattice.language, extra_words=zeros, oov=zeros))

    def interpolate(self, weights: Weights) -> Lattice:
        """The lattice with the features folded into its two scores, so that its paths add up as `weights` say."""
        if not self.features:
            return self.lattice
        keep = as_rescoring_weights(weights).keep
        new_language = self.lattice.language + weights.unknown * self.features.oov
        return replace(
            self.lattice,
            acoustic=self.lattice.acoustic + weights.word * self.features.extra_words,
            language=(1 - keep) * new_language + keep * self.features.old_language,
        )


class WrittenWordScorer:
    """Applies a language model to written words, which the normaliser of `language` turns into spoken ones."""

    def __init__(self, search: LmSearch, language: str | None) -> None:
        self.search = search
        self.oov_offset = oov_floor_offset(search.model)
        self._speller = Speller(search.model, language)

    def rescore(
        self,
        written: Lattice,
        weights: RescoringWeights,
        *,
        traits: LatticeTraits,
        limits: SearchLimits,
        history: History = (),
        nbest_lengths: tuple[int, ...] = (),
    ) -> RescoredLattice:
        """Expand a lattice with the model. The search prunes under `weights`."""
        spellings = self._speller.spellings(Source("", "", written, lengths=nbest_lengths))
        if traits.punctuated:
            spellings = list(map(_with_sentence_end, written.words, spellings))
        spoken, written_arc, position = respell_arcs(written, spellings)
        # The first spoken word of a written one takes all of its scores and its time; the others print nothing.
        is_first = position == 0
        acoustic = np.where(is_first, written.acoustic[written_arc], 0)
        old_language = np.where(is_first, written.language[written_arc], 0)
        written_word = np.where(is_first, written.word[written_arc], PAUSE)
        times = spoken.times.copy()
        times[spoken.target] = written.times[written.target[written_arc]]
        spoken = replace(spoken, times=times, acoustic=acoustic + weights.language * weights.keep * old_language)

        search_weights = self.search_weights(weights)
        history = self._spoken_history(history)
        expanded, origins = self.search.expand(spoken, search_weights, traits=traits, limits=limits, history=history)

        # A sentence end has the origin -1 and a pause the word -1, so they index what is appended.
        word = np.append(written_word, PAUSE)[origins].astype(np.int32)
        oov = np.append(self.search.model.word_ids(spoken.words) == UNKNOWN, False)[expanded.word].astype(np.float64)
        lattice = replace(
            expanded,
            words=written.words,
            word=word,
            acoustic=np.append(acoustic, 0)[origins],
            language=expanded.language - weights.unknown * oov,
        )
        if traits.language_scale:
            expected_score = float(arc_posteriors(lattice, lattice.acoustic) @ lattice.language)
            lattice = replace(lattice, language=lattice.language * traits.language_scale(expected_score))
        extra_words = (expanded.word != PAUSE).astype(np.float64) - (word != PAUSE).astype(np.float64)
        features = ArcFeatures(np.append(old_language, 0)[origins], extra_words=extra_words, oov=oov)
        return RescoredLattice(_merge_equal_words(lattice), features)

    def search_weights(self, weights: RescoringWeights) -> Weights:
        """The weights for a search with this model alone: its part of the language weight, and its OOV floor."""
        return Weights(
            language=weights.language * (1 - weights.keep),
            word=weights.word,
            sentence_break=weights.sentence_break,
            unknown=weights.unknown + self.oov_offset,
        )

    def separate_own_scores(self, lattice: Lattice, weights: Weights, traits: LatticeTraits) -> Lattice:
        """For the model that made a lattice: make exactly its scores the lattice's `language`.

        The rest of the old language scores, such as pronunciation and transition costs, joins the acoustic ones.
        """
        summed = replace(lattice, acoustic=lattice.acoustic + weights.language * lattice.language)
        passive = RescoringWeights(language=0, word=weights.word, sentence_break=None, unknown=0)
        limits = SearchLimits(BEAM * max(weights.language, 1), most_paths=_OLD_MODEL_PATHS)
        expanded = self.rescore(summed, passive, traits=traits, limits=limits).lattice
        return replace(expanded, acoustic=expanded.acoustic - weights.language * expanded.language)

    def _spoken_history(self, written: History) -> History:
        """The earlier words that are near enough to be triggers, in spoken form."""
        if not self.search.individual:
            return ()
        spoken: list[Word | None] = []
        # At most every second entry is a sentence end.
        for word in written[-2 * self.search.individual.parameters.cache :]:
            if word:
                spoken += (replace(word, text=text) for text in self._speller.spell(word.text))
            else:
                spoken.append(None)
        return spoken


def oov_floor_offset(model: LanguageModel) -> float:
    """What must be added to the model's log probability of `<unk>` to bring it up to the OOV floor."""
    log_probabilities, _ = model.score(model.start()[None].copy(), np.array([UNKNOWN], np.int32))
    return max(_OOV_FLOOR - float(log_probabilities[0]), 0)


def _with_sentence_end(word: str, spelling: Spelling) -> Spelling:
    return (*spelling, RESERVED[END]) if ends_sentence(word) else spelling


def _merge_equal_words(lattice: Lattice) -> Lattice:
    """Give equal spellings one id. An n-best list's lattice has an id for each occurrence."""
    ids: dict[str, int] = {}
    new_ids = np.array([*(ids.setdefault(word, len(ids)) for word in lattice.words), PAUSE], np.int32)
    return replace(lattice, words=tuple(ids), word=new_ids[lattice.word])
