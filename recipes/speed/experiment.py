"""The speed experiment: Whisper with a field's text in use, beside faster-whisper with the same weights and threads.

Every figure comes from a public command in a process of its own, so loading is counted. The rows for CPU time and
memory can be measured beside other work. `wall`, `start`, `live` and `roofline` need an idle machine.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.first_pass.registry import stable_engine_name
from relisten.decoder.model.folder import DEFAULT_ENGINE
from relisten.recipes.harness.corpus_files import find_one
from relisten.recipes.harness.peer import Peer
from relisten.recipes.harness.resuming import claim_folder
from relisten.recipes.harness.virtual_microphone import check_pulseaudio
from relisten.recipes.speed.rows import Row, Rows, SpeechSet
from relisten.recipes.speed.timing import Timer

_ROWS = {
    "long": Rows.long,
    "clips": Rows.clips,
    "wall": Rows.wall,
    "live": Rows.live,
    "memory": Rows.memory,
    "start": Rows.start,
    "presets": Rows.presets,
    "roofline": Rows.roofline,
}
_SECONDS_PER_MINUTE = 60


def run(
    data: PathLike,
    output: PathLike,
    *,
    engine: str = "whisper-base",
    part: str = "test",
    row: Sequence[str] = (),
    skip: Sequence[str] = (),
    minutes: float | None = None,
    memory_minutes: float = 60.0,
    peer: PathLike | None = None,
    peer_model: str | None = None,
) -> dict[str, Any]:
    """Measure each `row` (by default all) that is not in `skip`, on about `minutes` of audio at most.

    `data` is the public set. The results also hold the other rows that were last measured in `output` for the same
    engine and part, so the rows can be run at different times and on different lengths of audio.
    """
    names = _choose_rows(row, skip)
    for length in (minutes, memory_minutes):
        if length is not None and not 0 < length < float("inf"):
            raise InputError(f"{length:g} minutes is no length for a recording; give more than 0")
    if stable_engine_name(engine) == DEFAULT_ENGINE:
        raise InputError("this recipe times Whisper; give --engine whisper-base, or run `relisten recipe streaming`")
    if "live" in names:
        check_pulseaudio()
    found_peer = Peer.find(peer, engine=engine, model=peer_model) if peer else None
    root = Path(data)
    folder = Path(output)

    def speech_set(name: str, *, text: str, recordings: str, transcripts: str | None = None) -> SpeechSet:
        return SpeechSet(
            recordings=find_one(root, recordings),
            transcripts=find_one(root, transcripts) if transcripts else None,
            timer=Timer(find_one(root, text), folder / name, engine=engine, peer=found_peer),
            excerpts_folder=folder / name / "audio",
        )

    clinic = "fields/clinic"
    rows = Rows(
        long_set=speech_set(
            "long", text=f"{clinic}/text.*", recordings=f"{clinic}/{part}", transcripts=f"{clinic}/{part}.tsv"
        ),
        clip_set=speech_set("clips", text=f"en/text/{part}-related.txt", recordings=f"en/speech/{part}"),
        engine=engine,
        folder=folder,
        most_s=minutes and minutes * _SECONDS_PER_MINUTE,
        memory_s=memory_minutes * _SECONDS_PER_MINUTE,
    )
    claim_folder(folder)
    settings = {"engine": engine, "part": part}
    for name in names:
        write_text(_row_file(folder, name), json.dumps({"settings": settings, "row": _ROWS[name](rows)}))
    return {**settings, "rows": _read_rows(folder, settings)}


def _choose_rows(wanted: Sequence[str], skipped: Sequence[str]) -> list[str]:
    for name in (*wanted, *skipped):
        if name not in _ROWS:
            raise InputError(f"there is no row {name!r}; choose from: {', '.join(_ROWS)}")
    return [name for name in wanted or _ROWS if name not in skipped]


def _row_file(folder: Path, name: str) -> Path:
    return folder / "rows" / f"{name}.json"


def _read_rows(folder: Path, settings: dict[str, str]) -> dict[str, Row]:
    rows = {}
    for name in _ROWS:
        try:
            saved = json.loads(_row_file(folder, name).read_bytes())
            if saved["settings"] == settings:
                rows[name] = saved["row"]
        except (OSError, ValueError, KeyError, TypeError):
            continue  # a missing or damaged row is not measured
    return rows
