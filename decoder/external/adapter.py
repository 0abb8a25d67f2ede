"""Leads another recogniser's lattices into the pipeline at pass 2, with the models and weights for their kind."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

from relisten.common.errors import InputError
from relisten.decoder.external.correcting import Corrector
from relisten.decoder.external.hotword_bias import HotwordBias
from relisten.decoder.external.kinds import INPUT_KINDS
from relisten.decoder.external.options import RescoringOptions
from relisten.decoder.first_pass.whisper.terms.general_model import general_model, ratio_to_general
from relisten.decoder.lattice.compounds import split_words
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.weights import RescoringWeights, Weights, as_rescoring_weights
from relisten.decoder.model.folder import ModelFolder, find_lm_source
from relisten.decoder.options import RecognitionOptions, check_alternatives
from relisten.decoder.output.joining import join_segments
from relisten.decoder.output.transcript import Decision, Transcript, Word
from relisten.decoder.second_pass.lm_search import open_models
from relisten.decoder.second_pass.rescoring import FirstPassLattice, SecondPass
from relisten.decoder.second_pass.written_words import RescoredLattice
from relisten.lm.transforms.case_folding import fold_upper_case


class RescoredRecording(NamedTuple):
    """A transcript, and for each of its segments the rescored lattice with the weights that decided it."""

    transcript: Transcript
    segments: list[tuple[RescoredLattice, Weights]]


class ExternalAdapter:
    """Stands where the engine does, for external input of any kind. With no model, the input's own scores decide."""

    def __init__(self, options: RescoringOptions) -> None:
        self.options = options
        self.folder = None if options.model is None else ModelFolder.open(Path(options.model))
        self.language = self.folder.language if self.folder and options.language else options.language
        source = self._lm_source()
        if options.old_lm is not None and not source:
            raise InputError(f"{options.old_lm}: would be taken out with nothing in its place; add --model or --lm")
        spoken = self.folder.language if self.folder else options.language or "en"
        self._hotword_options = RecognitionOptions(language=spoken).with_hotwords(options.hotwords, options.boost)
        self.hotwords = self._hotword_options.hotwords
        self._models = open_models(source) if source else None
        self._second_pass = SecondPass(*self._models, language=self.language) if self._models else SecondPass(None)
        self.scorer = self._second_pass.scorer
        self._old_scorer = None
        if options.old_lm is not None:
            self._old_scorer = SecondPass(*open_models(find_lm_source(options.old_lm)), language=self.language).scorer

    def second_pass_for(self, kind: str) -> SecondPass:
        """Pass 2, with the language model in the form that suits a kind of input."""
        return self._ratio_second_pass if INPUT_KINDS[kind].uses_ratio else self._second_pass

    @cached_property
    def _ratio_second_pass(self) -> SecondPass:
        if not self._models:
            return self._hotword_second_pass if self.hotwords else self._second_pass
        wrap_lm = partial(ratio_to_general, language=self._hotword_options.language)
        model, individual = self._models
        return SecondPass(fold_upper_case(model), individual, language=self.language, wrap_lm=wrap_lm)

    @cached_property
    def _hotword_second_pass(self) -> SecondPass:
        """For hotwords alone. The general model's ratio to itself is zero, but it tells words from misspellings."""
        language = self._hotword_options.language
        return SecondPass(
            general_model(language), language=language, wrap_lm=partial(ratio_to_general, language=language)
        )

    @cached_property
    def corrector(self) -> Corrector:
        """Puts the terms of the model and the hotwords into finished transcripts."""
        lm = None if self.options.lm is None else self._lm_source()
        return Corrector(replace(self._hotword_options, model=self.folder, lm=lm))

    @cached_property
    def _hotword_corrector(self) -> Corrector:
        return Corrector(self._hotword_options)

    @cached_property
    def _hotword_bias(self) -> HotwordBias:
        return HotwordBias(self.hotwords, self._hotword_corrector.field)

    def _lm_source(self) -> Path | None:
        if self.options.lm is not None:
            return find_lm_source(self.options.lm)
        return self.folder.rescorer if self.folder else None

    def weights_for(self, kind: str, stated: tuple[float, float] | None = None) -> RescoringWeights:
        """The weights for a kind of input: the user's, or else tuned ones, those `stated` in the file, or defaults."""
        return replace(self._usual_weights(kind, stated), **self.options.given_weights)

    def _usual_weights(self, kind: str, stated: tuple[float, float] | None) -> RescoringWeights:
        if self.folder and self.tuning_key(kind) in self.folder.tuned_weights:
            return self.folder.tuned_weights[self.tuning_key(kind)]
        if self.folder and INPUT_KINDS[kind].uses_folder_weights:
            return as_rescoring_weights(self.folder.weights)
        defaults = as_rescoring_weights(INPUT_KINDS[kind].traits.weights)
        if stated:
            language, word = stated
            return replace(defaults, language=language, word=word)
        if self._old_scorer:
            return replace(defaults, keep=0.0)
        return defaults if self.second_pass_for(kind).scorer else replace(defaults, word=0.0)

    def tuning_key(self, kind: str) -> str:
        """The name under which a model folder stores the weights for a kind of input."""
        return f"{kind} less its old model" if self._old_scorer else kind

    def prepare(self, source: Source) -> FirstPassLattice:
        """Make a segment ready for pass 2: find its traits and weights, and set the old model's scores apart."""
        traits = INPUT_KINDS[source.kind].traits
        weights = self.weights_for(source.kind, source.weights)
        lattice = source.lattice
        if not (self.scorer or traits.self_scoring):
            raise InputError(f"{source.id}: the lattice has no language scores; add --model, or --lm stock")
        if self._old_scorer:
            if not traits.old_language_scores:
                raise InputError(f"{source.id}: has no language scores to take out; leave out --old-lm")
            lattice = self._old_scorer.separate_own_scores(lattice, weights, traits)
        if self.hotwords and not INPUT_KINDS[source.kind].has_terms:
            lattice = self._hotword_bias.favour(lattice, weights.language)
        return FirstPassLattice(lattice, traits, weights, nbest_lengths=source.lengths)

    def rescore_recording(self, sources: Iterable[Source], alternatives: int) -> RescoredRecording:
        """Run pass 2 over the segments of one recording. A segment without times is placed after those before it."""
        check_alternatives(alternatives)
        sources = list(sources)
        segments = []
        second_pass = self._second_pass
        duration_s = 0.0
        for source in sources:
            if not source.timed:
                source = replace(source, lattice=replace(source.lattice, times=source.lattice.times + duration_s))
            second_pass = self.second_pass_for(source.kind)
            segments.append(self.prepare(source))
            duration_s = max(duration_s, round(float(source.lattice.times.max()), 3))
        second_pass.forget()
        decided = list(second_pass.decide_each(segments, 1 + alternatives))
        finished = (self._finish(decision, source) for (_, decision), source in zip(decided, sources, strict=True))
        decisions = [(0.0, decision) for decision in finished]  # their times count from the recording's start
        return RescoredRecording(
            join_segments(decisions, duration_s=duration_s, alternatives=alternatives),
            [(rescored, segment.weights) for (rescored, _), segment in zip(decided, segments, strict=True)],
        )

    def _finish(self, decision: Decision, source: Source) -> Decision:
        hypotheses = [replace(one, words=self._finish_words(one.words, source)) for one in decision.hypotheses]
        return replace(decision, hypotheses=hypotheses)

    def _finish_words(self, words: Sequence[Word], source: Source) -> tuple[Word, ...]:
        """Split a label such as "new york", and put in what the lattice lacked: hotwords that it had no path for."""
        if source.restore:
            words = source.restore(words)
        if any(len(word.text.split()) != 1 for word in words):
            words = list(split_words(words, str.split))
        if self.hotwords and not INPUT_KINDS[source.kind].has_terms:
            corrected = self._hotword_corrector.source(source.id, words)
            traits = INPUT_KINDS[corrected.kind].traits
            decision = self._hotword_second_pass.decide(FirstPassLattice(corrected.lattice, traits, traits.weights))
            words = self._finish_words(decision.words, corrected)
        return tuple(words)
