"""Lays out the results of the n-gram benchmark. Every figure is the median over the rounds."""

from statistics import median

from matplotlib.figure import Figure

from relisten.recipes.harness.report_tables import NO_FIGURE
from relisten.reports.pages import Report, Results, Table

_GB = 1e9
_MILLION = 1e6
_BUILDING_JOBS = {"text_to_table": "text to table", "text_to_arpa": "text to ARPA", "arpa_to_table": "ARPA to table"}


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    rounds = results["rounds"]
    growth = _median_growth(rounds)
    bounded_s = median(_values(rounds, "ours", "bounded", "seconds"))
    bounded_peak_bytes = max(_values(rounds, "ours", "bounded", "peak_bytes"))
    all_same = all(round_["bounded_is_same"] for round_ in rounds)
    verdict = "the same table, byte for byte" if all_same else "A DIFFERENT TABLE"
    summary = [
        f"order {results['order']}: {growth[-1]['words']:,.0f} words, {rounds[0]['ngrams']:,} n-grams",
        f"{results['machine']}; the median of {len(rounds)} round(s)",
        f"with --memory {results['memory']}: {bounded_s:.1f} s, at most {bounded_peak_bytes / _GB:.2f} GB, "
        f"and {verdict}",
    ]
    tables = [_building_table(rounds), _querying_table(rounds), _growth_table(growth)]
    return Report("N-gram tables beside KenLM", summary, tables, {"Growth": _growth_plot(growth)}, results["sources"])


def _median_growth(rounds: list[Results]) -> list[Results]:
    """Return the median cost of training at each size of text."""
    by_size = zip(*(round_["growth"] for round_ in rounds), strict=True)
    return [{key: median(run[key] for run in runs) for key in ("words", "seconds", "peak_bytes")} for runs in by_size]


def _values(rounds: list[Results], side: str, job: str, key: str) -> list[float]:
    """Return one figure from every round, or nothing if some round lacks the job. `side` is "ours" or "kenlm"."""
    if not all(job in round_[side] for round_ in rounds):
        return []
    return [round_[side][job][key] for round_ in rounds]


def _kenlm_values(rounds: list[Results], job: str, key: str) -> list[float]:
    """Like `_values`. KenLM gets from text to a table in two jobs, whose times add up but whose peaks do not."""
    if job != "text_to_table":
        return _values(rounds, "kenlm", job, key)
    training = _values(rounds, "kenlm", "text_to_arpa", key)
    conversion = _values(rounds, "kenlm", "arpa_to_table", key)
    return [max(pair) if key == "peak_bytes" else sum(pair) for pair in zip(training, conversion, strict=False)]


def _format_median(values: list[float], unit: float = 1, decimals: int = 1) -> str:
    return f"{median(values) / unit:.{decimals}f}" if values else NO_FIGURE


def _format_ratio(numerators: list[float], denominators: list[float]) -> str:
    """Format the median of the rounds' ratios, and their range."""
    ratios = [numerator / denominator for numerator, denominator in zip(numerators, denominators, strict=False)]
    return f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})" if ratios else NO_FIGURE


def _building_table(rounds: list[Results]) -> Table:
    header = ("job", "seconds", "KenLM", "times as fast", "CPU seconds", "KenLM", "peak GB", "KenLM")
    rows = []
    for job, label in _BUILDING_JOBS.items():
        our_seconds = _values(rounds, "ours", job, "seconds")
        kenlm_seconds = _kenlm_values(rounds, job, "seconds")
        row = (
            label,
            _format_median(our_seconds),
            _format_median(kenlm_seconds),
            _format_ratio(kenlm_seconds, our_seconds),
            _format_median(_values(rounds, "ours", job, "cpu_seconds")),
            _format_median(_kenlm_values(rounds, job, "cpu_seconds")),
            _format_median(_values(rounds, "ours", job, "peak_bytes"), unit=_GB, decimals=2),
            _format_median(_kenlm_values(rounds, job, "peak_bytes"), unit=_GB, decimals=2),
        )
        rows.append(row)
    note = (
        "Whole commands, start-up included. KenLM's table is build_binary's default, the probing one, and its text to "
        "table is lmplz and then build_binary. Both convert the same ARPA file. Brackets hold the rounds' range."
    )
    return Table("Building", header, rows, note)


def _querying_table(rounds: list[Results]) -> Table:
    kenlm_rates = _values(rounds, "kenlm", "queries", "queries_per_second")

    def row(label: str, *, side: str, job: str, perplexity_job: str) -> tuple[str, ...]:
        rates = _values(rounds, side, job, "queries_per_second")
        return (
            label,
            _format_median(rates, unit=_MILLION),
            _format_ratio(rates, kenlm_rates) if side == "ours" else NO_FIGURE,
            _format_median(_values(rounds, side, job, "bytes"), unit=rounds[0]["ngrams"]),
            _format_median(_values(rounds, side, perplexity_job, "perplexity"), decimals=4),
        )

    header = ("table", "million queries/s", "times as fast", "bytes per n-gram", "perplexity")
    rows = [
        row("KenLM, probing", side="kenlm", job="queries", perplexity_job="model"),
        row(".rlm", side="ours", job="queries", perplexity_job="queries"),
        row(".rlm, quantised", side="ours", job="quantised", perplexity_job="quantised"),
    ]
    note = (
        "Both sides score the dev and test text, repeated to about 5 million tokens, on one thread, with the table "
        "loaded and the words already looked up. KenLM's perplexity is that of lmplz's own model."
    )
    return Table("Tables", header, rows, note)


def _growth_table(growth: list[Results]) -> Table:
    rows = [
        (
            f"{size['words']:,.0f}",
            f"{size['seconds']:.1f}",
            f"{size['seconds'] / size['words'] * _MILLION:.2f}",
            f"{size['peak_bytes'] / _GB:.2f}",
            f"{size['peak_bytes'] / size['words']:.0f}",
        )
        for size in growth
    ]
    return Table("Text to table, by size", ("words", "seconds", "per million", "peak GB", "bytes per word"), rows)


def _growth_plot(growth: list[Results]) -> Figure:
    figure = Figure(figsize=(7, 3), layout="constrained")
    time_axes, memory_axes = figure.subplots(1, 2)
    million_words = [size["words"] / _MILLION for size in growth]
    time_axes.plot(million_words, [size["seconds"] for size in growth], "o-")
    time_axes.set(xlabel="million words", ylabel="seconds", xlim=(0, None), ylim=(0, None))
    memory_axes.plot(million_words, [size["peak_bytes"] / _GB for size in growth], "o-")
    memory_axes.set(xlabel="million words", ylabel="peak GB", xlim=(0, None), ylim=(0, None))
    return figure
