"""The PocketSphinx engine: its decoders, with speaker adaptation, hotwords and a retry in noise around them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from relisten.acoustic.audio import Samples
from relisten.acoustic.segmenting import cut_at_pauses
from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.pcm import audible_pcm
from relisten.common.errors import InputError
from relisten.decoder.first_pass.engine import Decider, Engine, EngineSpec, Segment
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.first_pass.sphinx.hotword_aliases import prepare_hotwords
from relisten.decoder.first_pass.sphinx.presets import ADAPTATION_PASSES, Settings, settings_for
from relisten.decoder.first_pass.sphinx.results import ResultReader, read_lattice
from relisten.decoder.first_pass.sphinx.speaker import SpeakerAdaptation
from relisten.decoder.first_pass.sphinx.streaming import StreamRecogniser
from relisten.decoder.first_pass.sphinx.suppression import Suppression
from relisten.decoder.lattice.compounds import Splitter, split_arcs, splitter_for
from relisten.decoder.lattice.formats.slf import write_first_pass
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.transcript import Decision, Line
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lm.interface import LanguageModel

_SHORTEST_RETRY_SAMPLES = stock.SAMPLE_RATE


class SphinxEngine(Engine):
    """Decodes segments with PocketSphinx. The context that it carries between them is the speaker's voice."""

    def __init__(self, spec: EngineSpec) -> None:
        super().__init__(spec)
        self._load()

    def _load(self) -> None:
        """Load the decoders for the current options."""
        options = self.options
        folder = options.model
        self._hotwords = prepare_hotwords(options.hotwords, folder, options.boost)
        self._suppression = Suppression(options.hotwords, folder.listed_terms() if folder else ())
        rescored = self.lm_source() is not None
        if not rescored:
            self._suppression.warn_of_no_second_pass()
        self.decoder = self._new_decoder(settings_for(options.preset, rescored=rescored))
        self._wide_beam_decoder = cache(lambda: self._new_decoder(settings_for("accurate", rescored=rescored)))
        self._latest_decoder = self.decoder
        self._speaker = None
        self._adaptation_decoder = None
        if options.adapt and not (folder and folder.acoustic):  # our MLLR is made for the bundled model's layout
            self._speaker = SpeakerAdaptation(self.decoder, self._hotwords.lexicon if self._hotwords else {})
            if rescored and options.preset in ADAPTATION_PASSES:
                self._adaptation_decoder = self._new_decoder(ADAPTATION_PASSES[options.preset])
        self._results = ResultReader(splitter_for(options.language, self.word_splitter()), rescored=rescored)

    def _new_decoder(self, settings: Settings) -> SphinxDecoder:
        return SphinxDecoder(
            self.options.model,
            settings,
            added=self._hotwords.aliases if self._hotwords else None,
            probabilities=self._hotwords.probabilities if self._hotwords else None,
            removed=self._suppression.removed_words,
        )

    def segments(self, blocks: Iterable[Samples]) -> Iterator[Segment]:
        """Cut at pauses. The segments cover the whole recording, with zeros in place of long pauses."""
        start = 0
        for samples in cut_at_pauses(blocks, stock.SAMPLE_RATE):
            yield Segment(start, samples)
            start += len(samples)

    def decode(self, segment: Segment, second_pass: Decider, count: int) -> Decision:
        """Decode a segment with what is known of the speaker, and again if it proves to be someone else's."""
        samples = segment.samples
        self.decoder.end()  # a stream may have been abandoned within a line
        if not self._speaker:
            return self._decode_once(samples, second_pass, count)
        self._speaker.update_model()
        decision = self._decode_once(samples, second_pass, count)
        same_voice = self._speaker.observe(self.decoder.pcm, decision.words)
        if not same_voice:
            decision = replace(self._decode_once(samples, second_pass, count), new_voice=True)
            self._speaker.observe(self.decoder.pcm, decision.words)
        return decision

    def _decode_once(self, samples: Samples, second_pass: Decider, count: int) -> Decision:
        """Run the adaptation pass if the voice is new, then the real one, and retry if that loses every path."""
        if self._speaker and self._adaptation_decoder and not self._speaker.is_adapted:
            rough = self._decode_with(self._adaptation_decoder, samples, second_pass, count=1)
            self._speaker.adapt_roughly(self._adaptation_decoder.pcm, rough.words)
        decision = self._decode_with(self.decoder, samples, second_pass, count)
        if not decision.words and self.decoder.lost and len(samples) > _SHORTEST_RETRY_SAMPLES:
            return self._decode_with(self._wide_beam_decoder(), samples, second_pass, count)
        return decision

    def _decode_with(self, decoder: SphinxDecoder, samples: Samples, second_pass: Decider, count: int) -> Decision:
        decoder.decode(samples)
        self._latest_decoder = decoder
        return self._results.decide(decoder, second_pass, count)

    def latest_lattice(self) -> Lattice | None:
        """The lattice behind the last `decode`, with hotword aliases spelled out."""
        lattice = read_lattice(self._latest_decoder)
        if lattice and self._hotwords:
            return split_arcs(lattice, self._hotwords.split)
        return lattice

    def forget(self) -> None:
        self.decoder.end()
        if self._speaker:
            self._speaker.forget()

    def replay(self, segment: Segment, decision: Decision) -> None:
        if not self._speaker:
            return
        self._speaker.update_model()
        if decision.new_voice:
            self._speaker.forget()
        self._speaker.learn(audible_pcm(segment.samples), decision.words)

    def set_hotwords(self, options: RecognitionOptions) -> None:
        """PocketSphinx cannot take a word out of a model, so the decoders are loaded anew and the voice is lost."""
        super().set_hotwords(options)
        self._load()

    def lm_source(self) -> Path | None:
        """Hotwords need pass 2, so with no model of the user's they get the bundled one."""
        has_terms = self._hotwords or any(term.weight < 0 for term in self.options.hotwords)
        if self.options.rescore and has_terms and not self.options.lm_source:
            return stock.LANGUAGE_MODEL
        return self.options.lm_source

    def check_lm(self, model: LanguageModel) -> None:
        folder = self.options.model
        source = self.lm_source()
        if source == (folder.rescorer if folder else stock.LANGUAGE_MODEL):
            return
        vocabulary = read_dictionary(folder.lexicon if folder else stock.DICTIONARY)
        if not model.word_ids(list(vocabulary)).any():
            raise InputError(f"{source}: has none of the recogniser's words; give a model in the recogniser's language")

    def wrap_lm(self, model: LanguageModel) -> LanguageModel:
        """Add the hotword aliases to the model, and the penalties of suppressed terms."""
        model = self._suppression.penalise(model)
        return self._hotwords.boost_model(model) if self._hotwords else model

    def word_splitter(self) -> Splitter | None:
        return self._hotwords.split if self._hotwords else None

    def stream(self, blocks: Iterable[Samples], second_pass: Decider) -> Iterator[Line]:
        return StreamRecogniser(self.decoder, self._results, self._speaker, second_pass).lines(blocks)

    def write_lattices(self, lattices: Sequence[Lattice], weights: Weights, path: Path) -> None:
        """The file states no weights, as it has no language scores, and says that its scores are PocketSphinx's."""
        write_first_pass(lattices, path)
