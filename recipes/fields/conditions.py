"""The systems that decode a field's speech: relisten without and with the text, the extras, and the peer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.model.folder import ModelFolder
from relisten.evaluation.normalisers import Normaliser
from relisten.evaluation.term_sources import rare_words
from relisten.recipes.fields.layout import Field
from relisten.recipes.fields.steps import Decoding, Model, Steps
from relisten.recipes.fields.system_names import NO_TEXT, PEER, PEER_WITH_HOTWORDS, WITH_TEXT
from relisten.recipes.fields.text_samples import absent_words, write_text_sample
from relisten.recipes.harness.peer import Peer

EXTRAS = ("sizes", "other-text", "absent-hotwords", "hotwords", "peer-hotwords")

_SAMPLE_WORDS = (1_000, 10_000)
_HOTWORDS = 1_000
# Whisper's prompt holds about this many terms.
_PEER_HOTWORDS = 50


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """Decodes fields under every condition that was asked for.

    Attributes:
        steps: Runs the builds and decodings.
        output: The recipe's folder, in which each field gets a subfolder.
        part: "dev" or "test".
        language: The language of the text and the speech.
        normalise: The scoring normaliser, which bears on what is a term.
        extras: Those of `EXTRAS` that are wanted.
        peer: faster-whisper, if it is to be run.
        all_fields: Every field of the data, as any of them may lend its text to another.
        models: The models so far, by field and then by system.
    """

    steps: Steps
    output: Path
    part: str
    language: str
    normalise: Normaliser
    extras: Sequence[str]
    peer: Peer | None
    all_fields: Sequence[Field]
    models: dict[str, dict[str, Model]] = field(default_factory=dict)

    def decode(self, own: Field, speech: SpeechCorpus) -> dict[str, Decoding]:
        """Return each system's decoding of one field's speech."""
        folder = self.output / own.name / self.part
        decodings = {NO_TEXT: self.steps.transcribe(speech, folder / "no-text")}
        if own.text:
            decodings[WITH_TEXT] = self.steps.transcribe(speech, folder / "text", model=self._whole_model(own))
            decodings |= self._decode_extras(own, own.text, speech, folder)
        elif not any(speech.texts.values()):
            # Any text could put words into music or noise.
            for other in self._other_fields(own):
                step = folder / f"text-of-{other.name}"
                model = self._whole_model(other)
                decodings[f"text of {other.name}"] = self.steps.transcribe(speech, step, model=model)
        if self.peer:
            decodings[PEER] = self.steps.transcribe_with_peer(self.peer, speech, folder / "peer")
        if self.peer and own.text and "peer-hotwords" in self.extras:
            terms = self.commonest_terms(own)[:_PEER_HOTWORDS]
            step = folder / "peer-hotwords"
            decodings[PEER_WITH_HOTWORDS] = self.steps.transcribe_with_peer(self.peer, speech, step, terms)
        return decodings

    def commonest_terms(self, own: Field) -> list[str]:
        """Return the terms of a field's text as it writes them, commonest first."""
        return list(rare_words(ModelFolder.open(self._whole_model(own).folder), self.normalise))

    def _decode_extras(self, own: Field, text: Path, speech: SpeechCorpus, folder: Path) -> dict[str, Decoding]:
        decodings = {}
        for words in _SAMPLE_WORDS if "sizes" in self.extras else ():
            sample = self.output / own.name / f"text-{words}.txt"
            if write_text_sample(text, self.language, words, sample):
                name = f"{words:,} words of text"
                model = self.steps.build(sample, self.output / own.name / f"model-{words}")
                self.models[own.name][name] = model
                decodings[name] = self.steps.transcribe(speech, folder / f"text-{words}", model=model)
        others = self._other_fields(own)
        if "other-text" in self.extras and others:
            model = self._whole_model(others[0])
            decodings["another field's text"] = self.steps.transcribe(speech, folder / "other-text", model=model)
        if "absent-hotwords" in self.extras:
            absent = absent_words(speech.texts.values(), _HOTWORDS, self.language)
            decodings["absent hotwords"] = self.steps.transcribe(speech, folder / "absent-hotwords", hotwords=absent)
        if "hotwords" in self.extras:
            terms = self.commonest_terms(own)[:_HOTWORDS]
            decodings["terms as hotwords"] = self.steps.transcribe(speech, folder / "hotwords", hotwords=terms)
        return decodings

    def _whole_model(self, own: Field) -> Model:
        """Return the model of all of a field's text, which is built when it is first needed."""
        assert own.text is not None
        if own.name not in self.models:
            self.models[own.name] = {WITH_TEXT: self.steps.build(own.text, self.output / own.name / "model")}
        return self.models[own.name][WITH_TEXT]

    def _other_fields(self, own: Field) -> list[Field]:
        return [other for other in self.all_fields if other.text and other != own]
