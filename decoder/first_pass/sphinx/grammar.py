"""Scores commands with a PocketSphinx acoustic model, against a phone loop."""

from importlib.resources import files
from pathlib import Path

import numpy as np

from relisten.acoustic.audio import Samples, read_audio
from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.pcm import audible_pcm
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND
from relisten.decoder.first_pass.sphinx.grammar_graph import SILENCE, triphone_graph
from relisten.decoder.first_pass.sphinx.phone_loop import PhoneLoop, scores_along_loop
from relisten.decoder.first_pass.sphinx.senone_scores import SenoneScorer
from relisten.decoder.first_pass.sphinx.triphones import Triphones
from relisten.decoder.grammar.automaton import Grammar
from relisten.decoder.grammar.calibration import Calibration
from relisten.decoder.grammar.graph import SearchGraph
from relisten.decoder.grammar.scorer import CommandScorer, FrameScores
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.model.pronouncing import Pronouncer
from relisten.lexicon.pronunciation.dictionary import read_dictionary

# Fitted on dev by `relisten recipe commands --part dev`.
SPHINX_CALIBRATION = Calibration(weights=(-8.76, -2.07, -3.12, 0.07, 1.26, 2.52, 3.46), intercept=1.54, threshold=0.4)
# The bundled model's phone for breaths and clicks, which are part of a pause.
_NOISE = "+NSN+"
# A smaller model tells words apart less well, so it is judged more strictly. Chosen on Vietnamese dev speech.
_OTHER_MODEL_STRICTNESS = 1.4


class SphinxCommandScorer(CommandScorer):
    """Uses the acoustic model and the lexicon of a model folder, or else the bundled ones."""

    frame_s = 1 / FRAMES_PER_SECOND
    tolerance = 3.75
    calibration = SPHINX_CALIBRATION

    def __init__(self, model: ModelFolder | None) -> None:
        acoustic = model.acoustic if model else None
        self._folder = acoustic.folder if acoustic else stock.ACOUSTIC_MODEL
        self._pronouncer = Pronouncer.of(acoustic, read_dictionary(model.lexicon) if model else {}, ())
        self._senone_scores = SenoneScorer(self._folder)
        self._triphones = Triphones(self._folder)
        self._loop = PhoneLoop(self._triphones)
        self._pause_phones = [index for phone, index in self._triphones.phones.items() if phone in (SILENCE, _NOISE)]
        self._scale = np.float32(self._scale_to_bundled_model() if acoustic else 1)

    def _scale_to_bundled_model(self) -> float:
        """The factor that brings another model's scores to the range for which the calibration was fitted."""
        bundled = _contrast(SenoneScorer(stock.ACOUSTIC_MODEL), PhoneLoop(Triphones(stock.ACOUSTIC_MODEL)))
        return _OTHER_MODEL_STRICTNESS * bundled / _contrast(self._senone_scores, self._loop)

    def graph(self, grammar: Grammar) -> SearchGraph:
        pronunciations = {word: self._pronouncer.word(word) for word in grammar.words}
        for word, variants in pronunciations.items():
            place = grammar.places.get(word, grammar.name)
            if not variants:
                raise InputError(f"{place}: {word!r} has no pronunciation; spell it as it sounds")
            pronunciations[word] = [one for one in variants if self._triphones.phones.keys() >= set(one.split())]
            if not pronunciations[word]:
                raise InputError(f"{place}: the acoustic model lacks a phone of {word!r} ({variants[0]}); reword it")
        guessed = self._pronouncer.guessed
        guesses = [f"{word} ({guessed[word][0]})" for word in pronunciations if word in guessed]
        if guesses:
            log.info("guessed %s", first_few(guesses))
        return triphone_graph(grammar, pronunciations, self._triphones)

    def score(self, samples: Samples) -> FrameScores | None:
        pcm = audible_pcm(samples)
        if not pcm:
            return None
        senones = self._senone_scores(pcm)
        senones *= self._scale
        states = self._loop.state_scores(senones)
        pause = states[:, self._pause_phones].max(axis=(1, 2))
        return FrameScores.of(senones, pause=pause, free=scores_along_loop(states), tolerance=self.tolerance)


def _contrast(senone_scores: SenoneScorer, loop: PhoneLoop) -> float:
    """How far a frame's best phone state is above the median one, on average, in the demo's clip."""
    clip = Path(str(files("relisten.assets") / "demo-clip.flac"))
    pcm = audible_pcm(np.concatenate(list(read_audio(clip, stock.SAMPLE_RATE))))
    states = loop.state_scores(senone_scores(pcm))
    return float(np.mean(states.max(axis=(1, 2)) - np.median(states, axis=(1, 2))))
