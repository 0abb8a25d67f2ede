"""A transcript as one line of output."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from relisten.decoder.transcript import Transcript


def _tsv(audio: Path, transcript: Transcript) -> str:
    name = audio.stem.translate(str.maketrans("\t\r\n", "   "))
    return f"{name}\t{transcript.text}"


def _json(audio: Path, transcript: Transcript, network: bool = False) -> str:
    fields = {name: value for name, value in vars(transcript).items() if network or name != "network"}
    return json.dumps({"id": audio.stem, "file": str(audio), "text": transcript.text, **fields}, default=vars)


FORMATS: dict[str, Callable[[Path, Transcript], str]] = {
    "text": lambda _, transcript: transcript.text,
    "tsv": _tsv,
    "json": _json,
    "network": partial(_json, network=True),
}
