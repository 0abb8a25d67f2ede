"""The two passes over one piece of audio after another, with what carries over between the pieces."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

from relisten.acoustic.audio import Samples
from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.pcm import audible_pcm
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.first_pass.sphinx.hotword_aliases import HotwordAliases, prepare_hotwords
from relisten.decoder.first_pass.sphinx.presets import ADAPTATION_PASSES, settings_for
from relisten.decoder.first_pass.sphinx.speaker import SpeakerAdaptation
from relisten.decoder.lattice.compounds import split_arcs, split_words, splitter_for
from relisten.decoder.lattice.formats.sphinx import read_sphinx_lattice
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.options import Configuration
from relisten.decoder.output.transcript import Decision, Hypothesis, Word
from relisten.decoder.second_pass.rescoring import SecondPass

_SHORTEST_TO_RETRY = stock.SAMPLE_RATE


class Passes:
    """`turn` changes whenever a stream that is under way could not go on."""

    def __init__(self, configuration: Configuration) -> None:
        folder = configuration.model
        preset = configuration.preset
        adapt = configuration.adapt and not (folder and folder.acoustic)  # it is made for the bundled model's layout
        hot = prepare_hotwords(configuration.hotwords, folder, configuration.boost)
        table = _table(configuration, hot)
        self._phrases = hot.split if hot else None
        self._split = splitter_for(folder.language if folder else "en", self._phrases)
        self._second_pass = SecondPass.open(folder, table, hot) if table else None
        self._weights = folder.weights if folder else Weights()
        added, extra = (hot.aliases, hot.extra) if hot else ({}, 0.0)
        self.first_pass = SphinxDecoder(folder, settings_for(preset, rescored=table is not None), added, extra)
        self._thorough = cache(lambda: SphinxDecoder(folder, settings_for("accurate", table is not None), added, extra))
        scouting = ADAPTATION_PASSES.get(preset) if adapt and table else None
        self._scout = SphinxDecoder(folder, scouting, added, extra) if scouting else None
        self._speaker = SpeakerAdaptation(self.first_pass, hot.lexicon if hot else {}) if adapt else None
        self._latest = self.first_pass
        self.turn = 0

    def forget(self) -> None:
        """A new recording begins."""
        self._interrupt()
        if self._speaker:
            self._speaker.forget()
        if self._second_pass:
            self._second_pass.forget()

    def prepare(self) -> None:
        """Bring pass 1 up to date with the voice."""
        if self._speaker:
            self._speaker.prepare()

    def warm_up(self) -> None:
        if self._second_pass:
            self._second_pass.warm_up()

    def decode(self, piece: Samples, count: int) -> Decision:
        """Decode a piece with what is known of the speaker, and again if it proves to be someone else's."""
        self._interrupt()
        self.prepare()
        decision = self._attempt(piece, count)
        if not self._same_voice(self.first_pass.pcm, decision.words):
            decision = replace(self._attempt(piece, count), new_voice=True)
            self._same_voice(self.first_pass.pcm, decision.words)
        self._remember(decision.words)
        return decision

    def replay(self, piece: Samples, decision: Decision) -> None:
        """Come to the state in which `decode` left off when it gave `decision`, with no search."""
        self.prepare()
        if self._speaker and decision.new_voice:
            self._speaker.forget()
        self.learn(audible_pcm(piece), decision.words)

    def learn(self, pcm: bytes, words: tuple[Word, ...]) -> None:
        """Take in a piece whose words are settled."""
        if not self._same_voice(pcm, words):
            self._same_voice(pcm, words)
        self._remember(words)

    def guess(self, first_pass: SphinxDecoder) -> tuple[Word, ...]:
        """What pass 1 alone makes of its piece."""
        words = first_pass.words()
        return tuple(split_words(words, self._split)) if self._split else words

    def decide(self, first_pass: SphinxDecoder, count: int = 1) -> Decision:
        """Pass 2, if there is one, over the piece that pass 1 has finished."""
        self._latest = first_pass
        if self._second_pass and (lattice := _lattice(first_pass)):
            return self._second_pass.decide(lattice, self._weights, count)
        return Decision([Hypothesis(self.guess(first_pass), 0.0)])

    def lattice(self) -> Lattice | None:
        """Pass 1's, for the piece that was last decided. Hotwords are spelled out."""
        lattice = _lattice(self._latest)
        return split_arcs(lattice, self._phrases) if lattice and self._phrases else lattice

    def _interrupt(self) -> None:
        self.first_pass.end()
        self.turn += 1

    def _attempt(self, piece: Samples, count: int) -> Decision:
        if self._speaker and self._scout and not self._speaker.known:
            self._scout.decode(piece)
            self._speaker.glimpse(self._scout.pcm, self.decide(self._scout).words)
        self.first_pass.decode(piece)
        decision = self.decide(self.first_pass, count)
        if not decision.words and self.first_pass.lost and len(piece) > _SHORTEST_TO_RETRY:
            self._thorough().decode(piece)
            return self.decide(self._thorough(), count)
        return decision

    def _same_voice(self, pcm: bytes, words: tuple[Word, ...]) -> bool:
        return self._speaker.said(pcm, words) if self._speaker else True

    def _remember(self, words: tuple[Word, ...]) -> None:
        if self._second_pass:
            self._second_pass.remember(words)


def _lattice(first_pass: SphinxDecoder) -> Lattice | None:
    with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
        return read_sphinx_lattice(path) if first_pass.write_lattice(path := Path(scratch, "piece.lat")) else None


def _table(configuration: Configuration, hotwords: HotwordAliases | None) -> Path | None:
    if configuration.lm or not configuration.rescore:
        return configuration.lm
    if configuration.model:
        return configuration.model.rescorer
    return stock.LANGUAGE_MODEL if hotwords else None
