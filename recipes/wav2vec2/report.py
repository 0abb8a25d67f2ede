"""Lays out the results of the wav2vec2 recipe as tables."""

from relisten.recipes.harness.report_tables import percent
from relisten.recipes.wav2vec2.experiment import OURS, PEER
from relisten.reports.pages import Report, Results, Table, format_difference

_BYTES_PER_MB = 1e6


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    summary = [
        f"{results['engine']} on {results['seconds'] / 60:.1f} minutes of the {results['part']} speech of the field "
        f"{results['field']} ({results['reference_words']:,} words), on {results['machine']}."
    ]
    tables = [_systems_table(results)]
    if results["against"]:
        summary.append(_comparison(results))
        tables.append(_trials_table(results))
    return Report("wav2vec2", summary, tables, {}, "The folder given as --data.")


def _systems_table(results: Results) -> Table:
    rows = []
    for name, system in results["systems"].items():
        cpu_s = system["cost"]["cpu_seconds"]
        peak_mb = system["cost"]["peak_bytes"] / _BYTES_PER_MB
        rows.append(
            [name, percent(system["wer"]), f"{cpu_s:.1f}", f"{cpu_s / results['seconds']:.3f}", f"{peak_mb:.0f}"]
        )
    note = "WER is in percent, under Whisper's normaliser. Each process has one thread, and its loading is counted."
    return Table("With the field's text", ("", "WER", "CPU s", "CPU s per s", "peak MB"), rows, note)


def _comparison(results: Results) -> str:
    ours, peer = (results["systems"][name]["cost"] for name in (OURS, PEER))
    return (
        f"relisten takes {ours['cpu_seconds'] / peer['cpu_seconds']:.2f} times the peer's CPU, of which "
        f"{peer['loading_cpu_seconds']:.1f} s is loading. Its WER differs by {format_difference(results['against'])}."
    )


def _trials_table(results: Results) -> Table:
    rows = [[f"{trial['alpha']:g}", f"{trial['beta']:g}", percent(trial["wer"])] for trial in results["peer_trials"]]
    return Table("The peer's weights on dev", ("alpha", "beta", "WER"), rows, "The peer runs with the best of these.")
