"""Both passes over the CTC scores of one utterance: the search with its hotwords, pass 2, and the printed form."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from relisten.decoder.first_pass.ctc.hotwords import HotwordGains, HotwordModel
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.presets import Preset
from relisten.decoder.first_pass.ctc.printing import Printer
from relisten.decoder.first_pass.ctc.search import CtcSearch
from relisten.decoder.first_pass.ctc.vocabulary import CtcVocabulary, table_without_words
from relisten.decoder.first_pass.engine import Decider
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Decision
from relisten.decoder.second_pass.written_words import oov_floor_offset
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.arrays import Floats
from relisten.lm.interface import LanguageModel
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY


class UtteranceDecoder:
    """Decodes frames x labels of log probabilities. With no `table`, the network alone spells the words."""

    def __init__(
        self,
        label_names: Sequence[str],
        frame_s: float,
        table: HashedTable | None,
        *,
        terms: Sequence[Term] = (),
        boost: float = 1.0,
    ) -> None:
        self._frame_s = frame_s
        self._table = table
        self._labels = Labels.of(label_names, len(label_names))
        self._gains = HotwordGains(terms, boost, table)
        self._printer = Printer(label_names, self._labels, frame_s, terms)

    def with_hotwords(self, model: LanguageModel) -> LanguageModel:
        """The model with the hotwords' gains, if there are any."""
        if not self._gains.whole:
            return model
        return HotwordModel(model, self._gains, GENERAL_OOV_LOG_PROBABILITY if self._table else 0.0)

    def lattice(self, logp: Floats, weights: Weights, preset: Preset) -> Lattice:
        """Pass 1, with the floor that pass 2 puts under an OOV word. Its LM scores decide if there is no pass 2."""
        vocabulary = self._vocabulary
        search = CtcSearch(
            vocabulary,
            replace(weights, unknown=weights.unknown + oov_floor_offset(vocabulary.table)),
            preset.beam,
            self._frame_s,
            (preset.token_margin, preset.label_margin),
        )
        search.feed(logp)
        return search.lattice(with_lm_scores=True)

    def decide(self, logp: Floats, lattice: Lattice, second_pass: Decider, count: int) -> Decision:
        """Pass 2 over the lattice of `logp`, with the hypotheses as they are printed."""
        decision = second_pass.decide(lattice, count)
        hypotheses = self._printer.printed(decision.hypotheses, logp.argmax(axis=1), self._vocabulary.has)
        return replace(decision, hypotheses=hypotheses)

    @cached_property
    def _vocabulary(self) -> CtcVocabulary:
        table = self._table or table_without_words()
        return CtcVocabulary(table, self._labels, self._gains.look_ahead, self.with_hotwords(table))
