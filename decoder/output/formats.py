"""A transcript as text, in each format."""

import html
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.output.subtitles import Cue, cues
from relisten.decoder.output.transcript import Transcript


class Format(NamedTuple):
    """`write` takes the transcript, its id and its audio file."""

    ending: str
    write: Callable[[Transcript, str, Path], str]


def format_transcript(transcript: Transcript, format: str, *, file: PathLike = "audio", id: str | None = None) -> str:
    """What `transcribe --format` prints for the recording in `file`, whose `id` is its stem unless one is given."""
    return format_named(format).write(transcript, Path(file).stem if id is None else id, Path(file))


def format_named(name: str) -> Format:
    if name not in _FORMATS:
        raise InputError(f"there is no format {name!r}; choose from: {', '.join(_FORMATS)}")
    return _FORMATS[name]


def _tsv(transcript: Transcript, name: str, _: Path) -> str:
    name = name.translate(str.maketrans("\t\r\n", "   "))
    return f"{name}\t{transcript.text}\n"


def _json(transcript: Transcript, name: str, audio: Path, network: bool = False) -> str:
    fields = {key: value for key, value in vars(transcript).items() if network or key != "network"}
    return json.dumps({"id": name, "file": str(audio), "text": transcript.text, **fields}, default=vars) + "\n"


def _ctm(transcript: Transcript, name: str, _: Path) -> str:
    name = "_".join(name.split()) or "_"
    return "".join(
        f"{name} 1 {word.start:.2f} {word.end - word.start:.2f} {word.text} {word.confidence:.3f}\n"
        for word in transcript.words
    )


def _srt(transcript: Transcript, *_: object) -> str:
    return "".join(f"{number}\n{_cue(cue, ',', str)}" for number, cue in enumerate(cues(transcript), 1))


def _vtt(transcript: Transcript, *_: object) -> str:
    return "WEBVTT\n\n" + "".join(_cue(cue, ".", partial(html.escape, quote=False)) for cue in cues(transcript))


def _cue(cue: Cue, point: str, escape: Callable[[str], str]) -> str:
    def clock(seconds: float) -> str:
        whole, thousandths = divmod(round(seconds * 1000), 1000)
        return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{thousandths:03}"

    return "\n".join([f"{clock(cue.start)} --> {clock(cue.end)}", *map(escape, cue.lines), "\n"])


_FORMATS = {
    "text": Format(".txt", lambda transcript, *_: f"{transcript.text}\n"),
    "tsv": Format(".tsv", _tsv),
    "json": Format(".json", _json),
    "network": Format(".network.json", partial(_json, network=True)),
    "ctm": Format(".ctm", _ctm),
    "srt": Format(".srt", _srt),
    "vtt": Format(".vtt", _vtt),
}
