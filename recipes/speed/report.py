"""Lays out the results of the speed experiment as tables."""

from relisten.recipes.harness.report_tables import NO_FIGURE, percent, wer_ratio
from relisten.reports.pages import Report, Results, Table

_SOURCES = (
    "The long recordings are interviews by Fareez et al. (Scientific Data 9, 313), with text from PriMock57 "
    "(Papadopoulos Korfiatis et al.). The clips are from LibriSpeech dev-clean (Panayotov, Chen, Povey and Khudanpur; "
    "CC BY 4.0), with their readers' other utterances as text."
)
# For each row that is run beside the peer: its label, and the figure that is compared.
_COMPARED = {
    "long": ("CPU, long recordings", "cpu_seconds"),
    "clips": ("CPU, short clips", "cpu_seconds"),
    "wall": ("Wall time, one long file", "seconds"),
    "start": ("Warm start to the text of a clip", "seconds"),
}
_SPEECH_LABELS = {"long": "Long recordings", "clips": "Short clips"}


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    rows = results["rows"]
    tables = [_peer_table(rows)] if rows.keys() & _COMPARED else []
    others = {"live": _live_table, "memory": _memory_table, "presets": _presets_table, "roofline": _roofline_table}
    tables += [table_of(rows[name]) for name, table_of in others.items() if name in rows]
    summary = [f"{results['engine']} with the field's text, on the {results['part']} speech, on {results['machine']}."]
    return Report("Speed and memory", summary, tables, {}, _SOURCES)


def _peer_table(rows: Results) -> Table:
    header = ("", "Audio", "Threads", "relisten", "faster-whisper", "Ratio", "WER", "Its WER", "WER ratio")
    lines = []
    for name, (label, figure) in _COMPARED.items():
        if name not in rows:
            continue
        row = rows[name]
        ours = row["relisten"]
        peer = row["peer"]
        times = [f"{ours[figure]:.1f} s", NO_FIGURE, NO_FIGURE]
        errors = [_error_rate(ours), NO_FIGURE, NO_FIGURE]
        if peer:
            times[1:] = [f"{peer[figure]:.1f} s", f"{ours[figure] / peer[figure]:.2f}×"]
        if peer and peer["wer"] is not None:
            errors[1:] = [_error_rate(peer), wer_ratio(ours["wer"], peer["wer"])]
        lines.append([label, _length(row["audio_seconds"]), str(row["threads"]), *times, *errors])
    note = (
        "Loading is counted. faster-whisper has int8 weights, a beam of 5, its VAD and no text. "
        "WER is in percent, with Whisper's normaliser. A recording that was cut short has none."
    )
    return Table("Beside faster-whisper", header, lines, note)


def _live_table(live: Results) -> Table:
    lines = [
        ("Audio", _length(live["seconds"])),
        ("Final lines", str(len(live["delays"]))),
        ("Delay, median", f"{live['median_delay']:.2f} s"),
        ("Delay, 95th percentile", f"{live['p95_delay']:.2f} s"),
        ("WER, live", percent(live["live_wer"])),
        ("WER, the same audio as a file", percent(live["file_wer"])),
        ("Warnings", str(len(live["warnings"]))),
    ]
    note = "A delay runs from the end of a line's last word to its arrival, the player's buffer included."
    return Table("Live", ("Measure", "Value"), lines, note)


def _memory_table(memory: Results) -> Table:
    shorter_bytes = memory["short"]["peak_bytes"]
    lines = [
        (_length(run["audio_seconds"]), _megabytes(run), f"{run['peak_bytes'] / shorter_bytes:.2f}×")
        for run in (memory["short"], memory["long"])
    ]
    note = f"On {memory['threads']} threads. It includes mapped files, which processes share."
    return Table("Peak memory", ("Recording", "Resident", "Against the shorter"), lines, note)


def _presets_table(presets: Results) -> Table:
    lines = [
        (
            f"{_SPEECH_LABELS[name]}, {preset}",
            _length(speech["audio_seconds"]),
            f"{cost['cpu_seconds'] / speech['audio_seconds']:.3f}",
            _error_rate(cost),
            _megabytes(cost),
        )
        for name, speech in presets.items()
        for preset, cost in speech["costs"].items()
    ]
    return Table("Presets", ("", "Audio", "CPU s per s", "WER", "Peak memory"), lines, "On one thread.")


def _roofline_table(roofline: Results) -> Table:
    peak_operations = roofline["peak_operations_per_s"]
    peak_bytes = roofline["peak_bytes_per_s"]

    def line(label: str, work: Results) -> tuple[str, ...]:
        seconds = work["seconds"]
        bandwidth = f"{work['bytes'] / seconds / peak_bytes:.0%}" if "bytes" in work else NO_FIGURE
        return label, f"{1000 * seconds:,.1f} ms", f"{work['operations'] / seconds / peak_operations:.0%}", bandwidth

    lines = [line("Encoder, a full window", roofline["encoder"])]
    lines += [line(f"Decoder step, batch of {step['rows']}", step) for step in roofline["steps"]]
    header = ("", "CPU time", f"Of {peak_operations / 1e9:.0f} GFLOP/s", f"Of {peak_bytes / 1e9:.1f} GB/s")
    note = "The limits are one core's, for float32 in BLAS. The encoder's products are int8, so it can pass 100%."
    return Table("Against this machine's limits", header, lines, note)


def _error_rate(cost: Results) -> str:
    return NO_FIGURE if cost["wer"] is None else percent(cost["wer"])


def _length(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 60 else f"{seconds / 60:.1f} min"


def _megabytes(cost: Results) -> str:
    return f"{cost['peak_bytes'] / 1e6:.0f} MB"
