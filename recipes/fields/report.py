"""The fields recipe's report: a summary, tables for each field and for all together, and the changed passages."""

from collections.abc import Sequence

from relisten.recipes.fields.system_names import NO_TEXT, PEER, WITH_TEXT
from relisten.recipes.harness.report_tables import NO_FIGURE, percent, wer_ratio
from relisten.reports.pages import Report, Results, Table, format_percent_range

_BYTES_PER_MB = 1e6
_MOST_TERMS_LISTED = 15
_FIELD_NOTE = (
    "WER is in percent. Brackets hold 95% intervals from a paired bootstrap over {units:,} recordings or passages. "
    "A term is a word of the text that is rarer than one in a million in general English."
)
_OVERALL_NOTE = (
    "The pooled ratio adds up the fields' errors; the mean ratio gives each field the same weight. "
    "Terms gained and extra false terms are counted against the baseline."
)
_COST_NOTE = "Each is a whole command, with its start. The memory is that of its largest process."


def report(results: Results) -> Report:
    """Lay out the results of `experiment.run`."""
    fields = results["fields"]
    spoken = {name: field for name, field in fields.items() if field["reference_words"]}
    silent = {name: field for name, field in fields.items() if name not in spoken}
    tables = [_field_table(name, field) for name, field in spoken.items()]
    tables += [
        _overall_table(baseline, systems)
        for baseline, systems in results["against"].items()
        if len(spoken) > 1 or baseline != NO_TEXT
    ]
    tables += [_no_speech_table(name, field) for name, field in silent.items()]
    tables += [_terms_table(name, field) for name, field in spoken.items() if field["terms_in_text"]]
    tables.append(_cost_table(fields))
    sizes = [
        f"{name}: {field['recordings']:,} recordings, {field['seconds'] / 60:.1f} min" for name, field in fields.items()
    ]
    return Report(
        title=f"What the text gains with {results['engine']}",
        summary=[_summary_line(name, field) for name, field in fields.items()],
        tables=[table for table in tables if table.rows],
        plots={},
        sources=(
            f"{'; '.join(sizes)}. Part {results['part']}, preset {results['preset']}, scored with the "
            f"{results['normaliser']} normaliser. The peer is faster-whisper: int8, beam 5, VAD filter, one thread. "
            f"{results['machine']}."
        ),
        changes={
            f"{name}: what the text changed": field["changes"] for name, field in fields.items() if field["changes"]
        },
    )


def _summary_line(name: str, field: Results) -> str:
    systems = field["systems"]
    without = systems[NO_TEXT]
    if not field["reference_words"]:
        return f"{name}: {without['insertions']:,} words where nobody speaks, with no text."
    line = f"{name}: WER {without['wer']:.2%} with no text"
    if WITH_TEXT in systems:
        line += f", {systems[WITH_TEXT]['wer']:.2%} with it"
    if PEER in systems:
        line += f", {systems[PEER]['wer']:.2%} for the peer"
    if WITH_TEXT not in systems:
        return f"{line}."
    changes = [passage["change"] for passage in field["changes"]]
    better = sum(change < 0 for change in changes)
    worse = sum(change > 0 for change in changes)
    line += f". The text changed {len(changes):,} passages: {better:,} for the better, {worse:,} for the worse."
    terms = systems[WITH_TEXT]["terms"]
    if terms and terms["found"] + terms["missed"]:
        total = terms["found"] + terms["missed"]
        found_without = without["terms"]["found"]
        line += f" Of {total:,} spoken terms, {found_without:,} were found without it, {terms['found']:,} with it."
    return line


def _field_table(name: str, field: Results) -> Table:
    against_no_text = field["against"].get(NO_TEXT, {})
    against_peer = field["against"].get(PEER, {})
    header = ["", "WER", "sub/del/ins"]
    header += ["change from no text"] if against_no_text else []
    header += ["ratio to the peer"] if against_peer else []
    header += ["terms found", "missed", "false"] if field["terms_in_text"] else []
    rows = []
    for system, figures in field["systems"].items():
        row = [
            system,
            _points(figures["wer"], figures["interval"]),
            f"{figures['substitutions']}/{figures['deletions']}/{figures['insertions']}",
        ]
        if against_no_text:
            change = against_no_text.get(system)
            row.append(_points(change["difference"], change["interval"], sign="+") if change else NO_FIGURE)
        if against_peer:
            row.append(_ratio(against_peer[system], "ratio") if system in against_peer else NO_FIGURE)
        if figures["terms"]:
            row += [str(figures["terms"][count]) for count in ("found", "missed", "false")]
        rows.append(row)
    note = _FIELD_NOTE.format(units=field["resampled_units"])
    return Table(f"{name}: {field['reference_words']:,} reference words", header, rows, note)


def _overall_table(baseline: str, systems: Results) -> Table:
    header = ["", "fields", "pooled WER", "baseline's", "pooled ratio", "mean ratio"]
    header += ["ratio of terms missed", "gained", "extra false"]
    rows = [
        [
            system,
            str(len(figures["fields"])),
            percent(figures["wer"]),
            percent(figures["baseline_wer"]),
            _ratio(figures, "ratio"),
            _ratio(figures, "mean_ratio"),
            *_term_gains(figures["terms"]),
        ]
        for system, figures in systems.items()
    ]
    return Table(f"All fields, against: {baseline}", header, rows, _OVERALL_NOTE)


def _term_gains(terms: Results | None) -> Sequence[str]:
    if terms is None:
        return [NO_FIGURE] * 3
    return [wer_ratio(terms["missed"], terms["baseline_missed"]), str(terms["gained"]), str(terms["extra_false"])]


def _ratio(comparison: Results, key: str) -> str:
    if comparison[key] is None:
        return NO_FIGURE
    low, high = comparison[f"{key}_interval"]
    ratio = f"{comparison[key]:.3f}"
    return ratio if low == high else f"{ratio} ({low:.2f} to {high:.2f})"


def _points(rate: float, interval: Sequence[float], sign: str = "") -> str:
    """Format a rate in percentage points. An interval of no width, as one short recording gives, is left out."""
    points = f"{100 * rate:{sign}.2f}"
    return points if interval[0] == interval[1] else f"{points} ({format_percent_range(interval, sign)})"


def _no_speech_table(name: str, field: Results) -> Table:
    rows = [(system, str(figures["insertions"])) for system, figures in field["systems"].items()]
    return Table(f"{name}: recordings without speech", ("", "words"), rows)


def _terms_table(name: str, field: Results) -> Table:
    without = field["systems"][NO_TEXT]["terms"]["by_term"]
    with_text = field["systems"][WITH_TEXT]["terms"]["by_term"]
    rows = []
    for term in list(with_text)[:_MOST_TERMS_LISTED]:
        counts = with_text[term]
        found_without = without[term]["found"] if term in without else 0
        figures = (counts["found"] + counts["missed"], found_without, counts["found"], counts["false"])
        rows.append((term, *map(str, figures)))
    header = ("term", "spoken", "found with no text", "with the text", "false with the text")
    return Table(f"{name}: the terms with most errors left", header, rows, "results.json lists every term.")


def _cost_table(fields: Results) -> Table:
    rows = []
    for name, field in fields.items():
        for system, cost in field["builds"].items():
            rows.append(_cost_row(f"{name}: build, {system}", cost, NO_FIGURE))
        for system, figures in field["systems"].items():
            cost = figures["cost"]
            if cost:
                rows.append(_cost_row(f"{name}: {system}", cost, f"{cost['cpu_seconds'] / field['seconds']:.3f}"))
    return Table("Time and memory", ("", "seconds", "CPU s", "CPU s per s of audio", "peak MB"), rows, _COST_NOTE)


def _cost_row(name: str, cost: Results, cpu_per_second: str) -> Sequence[str]:
    peak_mb = cost["peak_bytes"] / _BYTES_PER_MB
    return name, f"{cost['seconds']:.1f}", f"{cost['cpu_seconds']:.1f}", cpu_per_second, f"{peak_mb:,.0f}"
