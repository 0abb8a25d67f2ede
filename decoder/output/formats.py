"""Writes a transcript in each output format: plain text, TSV, JSON, CTM, SRT and WebVTT."""

import html
import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.output.aligned_transcript import AlignedTranscript
from relisten.decoder.output.subtitles import Cue, subtitle_cues
from relisten.decoder.output.transcript import Alternative, Slot, Transcript, Word, channel_label, spoken_text


class Format(NamedTuple):
    """An output format."""

    ending: str  # of its files' names
    write: Callable[[Transcript, str, Path], str]  # makes the text from a transcript, its id and its audio file


def format_transcript(transcript: Transcript, format: str, *, file: PathLike = "audio", id: str | None = None) -> str:
    """Return what `transcribe --format` prints for the recording in `file`. Its `id` is the file's stem by default."""
    audio = Path(file)
    recording_id = audio.stem if id is None else id
    return find_format(format).write(transcript, recording_id, audio)


def find_format(name: str) -> Format:
    """Look up a format by the name that `--format` takes."""
    if name not in _FORMATS:
        raise InputError(f"there is no format {name!r}; choose from: {', '.join(_FORMATS)}")
    return _FORMATS[name]


def words_as_json(words: Iterable[Word]) -> list[dict[str, object]]:
    """Return words as every JSON output gives them."""
    return [
        {"text": word.text, "start": word.start, "end": word.end, "confidence": word.confidence}
        | channel_as_json(word.channel)
        for word in words
    ]


def channel_as_json(channel: int | None) -> dict[str, object]:
    """The `channel` key, which an object has only if a channel was asked for."""
    return {} if channel is None else {"channel": channel}


def _turn_as_json(turn: tuple[Word, ...]) -> dict[str, object]:
    return {"channel": turn[0].channel, "start": turn[0].start, "end": turn[-1].end, "text": spoken_text(turn)}


def _alternative_as_json(alternative: Alternative) -> dict[str, object]:
    return {"text": alternative.text, "score": alternative.score, "words": words_as_json(alternative.words)}


def _slot_as_json(slot: Slot) -> dict[str, object]:
    return {"start": slot.start, "end": slot.end, "rivals": slot.rivals} | channel_as_json(slot.channel)


def _transcript_as_json(transcript: Transcript, recording_id: str, audio: Path) -> dict[str, object]:
    record: dict[str, object] = {
        "id": recording_id,
        "file": str(audio),
        "text": transcript.text,
        "words": words_as_json(transcript.words),
        "duration": transcript.duration,
        "alternatives": [_alternative_as_json(alternative) for alternative in transcript.alternatives],
    }
    if transcript.channels:
        record["channels"] = transcript.channels
        record["turns"] = [_turn_as_json(turn) for turn in transcript.turns]
    if isinstance(transcript, AlignedTranscript):
        record["unspoken"] = [asdict(passage) for passage in transcript.unspoken]
        record["unscripted"] = [asdict(passage) for passage in transcript.unscripted]
    return record


def _write_text(transcript: Transcript, recording_id: str, audio: Path) -> str:
    """One line, or for several channels a line for each turn."""
    if len(transcript.channels) > 1 and transcript.words:
        return "".join(f"{channel_label(turn[0].channel)}{spoken_text(turn)}\n" for turn in transcript.turns)
    return f"{transcript.text}\n"


def _write_tsv(transcript: Transcript, recording_id: str, audio: Path) -> str:
    id_cell = recording_id.translate(str.maketrans("\t\r\n", "   "))
    return f"{id_cell}\t{transcript.text}\n"


def _write_json(transcript: Transcript, recording_id: str, audio: Path) -> str:
    return json.dumps(_transcript_as_json(transcript, recording_id, audio)) + "\n"


def _write_json_with_network(transcript: Transcript, recording_id: str, audio: Path) -> str:
    record = _transcript_as_json(transcript, recording_id, audio)
    record["network"] = [_slot_as_json(slot) for slot in transcript.network]
    return json.dumps(record) + "\n"


def _write_ctm(transcript: Transcript, recording_id: str, audio: Path) -> str:
    """Write NIST's CTM: a line for each word, with the recording, channel, start, duration, word and confidence."""
    id_field = "_".join(recording_id.split()) or "_"
    return "".join(
        f"{id_field} {word.channel or 1} {word.start:.2f} {word.end - word.start:.2f} "
        f"{word.text} {word.confidence:.3f}\n"
        for word in transcript.words
    )


def _write_srt(transcript: Transcript, recording_id: str, audio: Path) -> str:
    blocks = []
    for number, cue in enumerate(subtitle_cues(transcript), 1):
        text = "\n".join(cue.lines)
        blocks.append(f"{number}\n{_timing_line(cue, decimal_mark=',')}\n{text}\n\n")
    return "".join(blocks)


def _write_vtt(transcript: Transcript, recording_id: str, audio: Path) -> str:
    blocks = ["WEBVTT\n\n"]
    for cue in subtitle_cues(transcript):
        text = html.escape("\n".join(cue.lines), quote=False)
        blocks.append(f"{_timing_line(cue, decimal_mark='.')}\n{text}\n\n")
    return "".join(blocks)


def _timing_line(cue: Cue, decimal_mark: str) -> str:
    return f"{_timestamp(cue.start, decimal_mark)} --> {_timestamp(cue.end, decimal_mark)}"


def _timestamp(time_s: float, decimal_mark: str) -> str:
    seconds, milliseconds = divmod(round(time_s * 1000), 1000)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours:02}:{minutes:02}:{seconds:02}{decimal_mark}{milliseconds:03}"


_FORMATS = {
    "text": Format(".txt", _write_text),
    "tsv": Format(".tsv", _write_tsv),
    "json": Format(".json", _write_json),
    "network": Format(".network.json", _write_json_with_network),
    "ctm": Format(".ctm", _write_ctm),
    "srt": Format(".srt", _write_srt),
    "vtt": Format(".vtt", _write_vtt),
}
