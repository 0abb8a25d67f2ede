"""Reading a speech corpus: recordings with their reference transcripts."""

import re
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.audio import read_audio
from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log, without_repeats
from relisten.corpora.transcript_lists import read_transcripts, utterance_id
from relisten.decoder.batch.recordings import find_recordings

_ANNOTATION = re.compile(
    r"""
    (?<!\S)-N(?!\w)  # how transcribers mark noise
    | \\r\\n         # a line end that was escaped by mistake
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class SpeechCorpus:
    """Recordings and their transcripts.

    Attributes:
        audio: Each utterance's audio file, by id.
        texts: Each utterance's reference transcript, with the same ids in the same order.
        seconds: The length of all the audio.
    """

    audio: dict[str, Path]
    texts: dict[str, str]
    seconds: float


def read_speech_corpus(folder: Path, encoding: str | None = None, transcripts: Path | None = None) -> SpeechCorpus:
    """Read a folder of recordings and transcripts, or a table that gives each recording's path and text.

    `transcripts` names a list that lies elsewhere. Every recording is read through, so that a bad one fails now rather
    than deep into an experiment.
    """
    if not folder.exists():
        raise InputError(f"{folder}: no such folder; put recordings and their transcripts there")
    utterances = read_transcripts(transcripts or folder, encoding)
    texts = {name: _ANNOTATION.sub(" ", utterance.text).strip() for name, utterance in utterances.items()}
    audio = _audio_files_by_id(folder, encoding)

    unrecorded = [name for name in texts if name not in audio]
    if unrecorded:
        raise InputError(f"{folder}: no recording for {first_few(unrecorded)}; name each file after its id")
    untranscribed = [name for name in audio if name not in texts]
    if untranscribed:
        log.warning("%s: no transcript, so left out: %s", folder, first_few(untranscribed))

    with without_repeats():
        samples = sum(len(block) for name in texts for block in read_audio(audio[name], stock.SAMPLE_RATE))
    if not samples:
        raise InputError(f"{folder}: holds no transcribed speech; add recordings and their transcripts")
    return SpeechCorpus(audio={name: audio[name] for name in texts}, texts=texts, seconds=samples / stock.SAMPLE_RATE)


def _audio_files_by_id(folder: Path, encoding: str | None) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for recording in find_recordings([folder], False, encoding):
        first_file = files.setdefault(utterance_id(recording.id), recording.file)
        if first_file != recording.file:
            raise InputError(f"{recording.file}: has the same id as {first_file}; rename one")
    return files
