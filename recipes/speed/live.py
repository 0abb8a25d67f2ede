"""The live measurement: speech played in real time to `relisten listen`, beside the same audio as a file."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.output.transcript import Word
from relisten.evaluation.alignment import Errors, align
from relisten.evaluation.normalisers import find_normaliser
from relisten.recipes.harness.joined_speech import JoinedSpeech
from relisten.recipes.harness.timed_commands import RELISTEN, run_timed
from relisten.recipes.harness.timed_listening import listen_to
from relisten.recipes.harness.virtual_microphone import check_pulseaudio
from relisten.recipes.harness.word_timing import align_live_lines, words_of


def measure_live(speech: SpeechCorpus, options: Sequence[str | Path]) -> dict[str, Any]:
    """Play the corpus's recordings end to end through a virtual microphone. It takes as long as they last.

    `options` go to both `listen` and `transcribe`, as in `["--model", folder]`. The result is plain JSON:

        seconds        the length of the audio
        delays         for each final line, the seconds from the end of its last word to its arrival
        median_delay   their median
        p95_delay      their 95th percentile
        live_wer       the WER of the final lines, with Whisper's normaliser, on the scale of `Score.wer`
        file_wer       that of `transcribe` on the same audio
        warnings       what the listener said once it was listening
    """
    check_pulseaudio()
    with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
        audio = Path(scratch, "speech.flac")
        JoinedSpeech(speech).write(audio, speech.seconds)
        transcribed = run_timed(*RELISTEN, "transcribe", audio, *options, "--format", "json")
        live = listen_to(audio, options)
    file_words = words_of(map(json.loads, transcribed.output.splitlines()))
    delays_s, live_words = align_live_lines(live["lines"], file_words)
    reference = " ".join(speech.texts.values())
    return {
        "seconds": speech.seconds,
        "delays": delays_s,
        "median_delay": float(np.median(delays_s)),
        "p95_delay": float(np.percentile(delays_s, 95)),
        "live_wer": _error_rate(reference, live_words),
        "file_wer": _error_rate(reference, file_words),
        "warnings": live["warnings"],
    }


def _error_rate(reference: str, words: Sequence[Word]) -> float:
    normalise = find_normaliser("whisper", "en")
    hypothesis = " ".join(word.text for word in words)
    return Errors.of(align(normalise(reference), normalise(hypothesis))).wer
