"""The commands experiment: read sentences, and phrases cut out of them, as commands and as other speech."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from relisten.acoustic.audio import find_audio
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.grammar.calibration import Calibration
from relisten.decoder.grammar.spec import find_engine_or_commands
from relisten.decoder.model.folder import DEFAULT_ENGINE
from relisten.decoder.options import RecognitionOptions
from relisten.lexicon.normalise import spoken_words
from relisten.recipes.commands.fitting import fit_calibration, tally
from relisten.recipes.commands.trials import SENTENCES, Trial, Trials
from relisten.recipes.harness.resuming import claim_folder, run_once

_SOURCES = (
    "The public set's speech is from LibriSpeech dev-clean (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0), with "
    "different speakers in dev and test. Its clips with no speech are by US Army Strings, ezwa, Lisa Redfern, "
    "kvgarlic, InspectorJ and Digifish music."
)
_NO_SPEECH = "fields/no-speech/dev"
_FEWEST_SENTENCES = 4
# A network is slow, so it hears only so many sentences, evenly spread.
_SENTENCES_FOR_NETWORKS = 24
_OTHER_THRESHOLDS = (0.1, 0.3, 0.5, 0.7, 0.9)
_CONFIDENCE_EDGES = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)


def run(data: PathLike, output: PathLike, *, engine: str = DEFAULT_ENGINE, part: str = "test") -> dict[str, Any]:
    """Score the engine's built-in calibration on one `part` of the speech. On dev, also fit one.

    `data` is the public data, or a folder with English speech in `dev/` and `test/`.
    """
    if part not in ("dev", "test"):
        raise InputError(f"there is no part {part!r}; choose dev or test")
    root = Path(data)
    speech = root / "en/speech" if (root / "en/speech").is_dir() else root
    corpus = read_speech_corpus(speech / part)
    spoken = ((corpus.audio[name], spoken_words(text, "en")) for name, text in corpus.texts.items())
    sentences = [(file, words) for file, words in spoken if words]
    if len(sentences) < _FEWEST_SENTENCES:
        raise InputError(f"{speech / part}: has too few utterances; give {_FEWEST_SENTENCES} or more")
    if engine != DEFAULT_ENGINE:
        sentences = sentences[:: -(-len(sentences) // _SENTENCES_FOR_NETWORKS)]
    sounds = find_audio([root / _NO_SPEECH]) if part == "dev" and (root / _NO_SPEECH).is_dir() else []
    spec = find_engine_or_commands(RecognitionOptions(engine=engine).with_grammar(["any"], None))
    claim_folder(Path(output))
    scorer = spec.load_command_scorer()

    def play() -> list[Trial]:
        player = Trials(dict(sentences), scorer)
        return [*player.of_speech(), *player.of_other_sounds(sounds)]

    inputs = [spec.fingerprint, [words for _, words in sentences], digest_of([*dict(sentences), *sounds])]
    trials = [Trial(*trial) for trial in run_once(Path(output) / f"trials-{part}", inputs, play)]
    return {
        "sources": _SOURCES,
        "engine": engine,
        "part": part,
        "sentences": len(sentences),
        "calibration": scorer.calibration._asdict(),
        "fitted": fit_calibration(trials)._asdict() if part == "dev" else None,
        **_figures(trials, scorer.calibration),
    }


def _figures(trials: Sequence[Trial], calibration: Calibration) -> dict[str, Any]:
    conditions = sorted({trial.condition for trial in trials}, key=lambda name: (name != SENTENCES, name))
    judged = [
        (calibration.confidence(evidence), text == trial.said)
        for trial in trials
        for text, evidence in trial.candidates
    ]
    bins = []
    for low, high in pairwise(_CONFIDENCE_EDGES):
        within = [is_right for confidence, is_right in judged if low < confidence <= high]
        bins.append({"low": low, "high": high, "candidates": len(within), "right": sum(within)})
    return {
        "conditions": {
            name: tally([trial for trial in trials if trial.condition == name], calibration)._asdict()
            for name in conditions
        },
        "thresholds": {
            str(threshold): tally(trials, calibration._replace(threshold=threshold))._asdict()
            for threshold in _OTHER_THRESHOLDS
        },
        "confidences": bins,
    }
