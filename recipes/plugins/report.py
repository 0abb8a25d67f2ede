"""Lays out the results of the plugins recipe as tables."""

from relisten.recipes.harness.report_tables import NO_FIGURE, percent
from relisten.recipes.plugins.experiment import HOST_ALONE
from relisten.reports.pages import Report, Results, Table, format_difference

_MICROSECONDS_PER_S = 1e6


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    tables = [_host_table(name, host) for name, host in results["hosts"].items()]
    summary = [f"The field {results['field']}, with its {results['part']} speech, on {results['machine']}."]
    return Report("Plugins", summary, [*tables, _scoring_table(results["scoring"])], {}, "The folder given as --data.")


def _host_table(name: str, host: Results) -> Table:
    rows = []
    for system, figures in host["systems"].items():
        difference = NO_FIGURE if system == HOST_ALONE else format_difference(figures["against"])
        terms = [str(figures["terms"][key]) if figures["terms"] else NO_FIGURE for key in ("found", "missed", "false")]
        rows.append([system, percent(figures["wer"]), difference, *terms])
    title = f"{name}: {host['recordings']:,} recordings, {host['reference_words']:,} words"
    note = "In percent, under Whisper's normaliser. A difference is from the first row, with its 95% interval."
    return Table(title, ("", "WER", "difference", "terms found", "missed", "false"), rows, note)


def _scoring_table(scoring: Results) -> Table:
    rows = [(way, f"{_MICROSECONDS_PER_S * time_s:.2f}") for way, time_s in scoring["cpu_seconds_per_sentence"].items()]
    title = (
        f"Scoring {scoring['sentences']:,} sentences of {scoring['words']:,} words with a {scoring['order']}-gram LM"
    )
    note = f"The log10 probabilities differ by at most {scoring['largest_difference']:.1g}."
    return Table(title, ("", "CPU µs a sentence"), rows, note)
