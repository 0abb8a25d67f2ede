"""A folder of recordings with their transcripts."""

import re
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.audio import read_audio
from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.corpora.transcript_lists import plain_id, read_transcripts
from relisten.decoder.batch.recordings import find_recordings

# How transcribers mark noise, and line ends that were escaped by mistake.
_ANNOTATION = re.compile(r"(?<!\S)-N(?!\w)|\\r\\n")


@dataclass(frozen=True)
class SpeechCorpus:
    """`audio` and `texts` have the same ids, in the same order."""

    audio: dict[str, Path]
    texts: dict[str, str]
    seconds: float


def read_speech_corpus(folder: Path, encoding: str | None = None, transcripts: Path | None = None) -> SpeechCorpus:
    """Every recording is read through, so that a bad one fails now rather than deep into an experiment.

    In place of a folder, a table may give each recording's path and text. `transcripts` may lie elsewhere.
    """
    if not folder.exists():
        raise InputError(f"{folder}: no such folder; put recordings and their transcripts there")
    utterances = read_transcripts(transcripts or folder, encoding)
    texts = {name: _ANNOTATION.sub(" ", utterance.text).strip() for name, utterance in utterances.items()}
    audio: dict[str, Path] = {}
    for one in find_recordings([folder], False, encoding):
        if (first := audio.setdefault(plain_id(one.id), one.file)) != one.file:
            raise InputError(f"{one.file}: has the same id as {first}; rename one")
    if silent := [name for name in texts if name not in audio]:
        raise InputError(f"{folder}: no recording for {first_few(silent)}; name each file after its id")
    if untranscribed := [name for name in audio if name not in texts]:
        log.warning("%s: no transcript, so left out: %s", folder, first_few(untranscribed))
    samples = sum(len(block) for name in texts for block in read_audio(audio[name], stock.SAMPLE_RATE))
    if not samples:
        raise InputError(f"{folder}: holds no transcribed speech; add recordings and their transcripts")
    return SpeechCorpus({name: audio[name] for name in texts}, texts, samples / stock.SAMPLE_RATE)
