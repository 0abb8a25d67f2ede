"""The benchmark's results. Every figure is the median over the rounds."""

from statistics import median

from matplotlib.figure import Figure

from relisten.reports.pages import Report, Results, Table

_GB = 1e9
_ABSENT = "-"


def report(results: Results) -> Report:
    rounds = results["rounds"]
    growth = [
        {key: median(one["growth"][step][key] for one in rounds) for key in ("words", "seconds", "peak_bytes")}
        for step in range(len(rounds[0]["growth"]))
    ]
    same = "the same table, byte for byte" if all(one["bounded_is_same"] for one in rounds) else "A DIFFERENT TABLE"
    bounded = [one["ours"]["bounded"] for one in rounds]
    summary = [
        f"order {results['order']}: {growth[-1]['words']:,.0f} words, {rounds[0]['ngrams']:,} n-grams",
        f"{results['machine']}; the median of {len(rounds)} round(s)",
        f"with --memory {results['memory']}: {median(one['seconds'] for one in bounded):.1f} s, at most "
        f"{max(one['peak_bytes'] for one in bounded) / _GB:.2f} GB, and {same}",
    ]
    tables = [_jobs(rounds), _tables(rounds), _growth(growth)]
    return Report("N-gram tables beside KenLM", summary, tables, {"Growth": _plot(growth)}, results["sources"])


def _values(rounds: list[Results], side: str, job: str, key: str) -> list[float]:
    """One for each round, or none if a round lacks it."""
    return [one[side][job][key] for one in rounds] if all(job in one[side] for one in rounds) else []


def _shown(values: list[float], unit: float = 1, decimals: int = 1) -> str:
    return f"{median(values) / unit:.{decimals}f}" if values else _ABSENT


def _ratio(above: list[float], below: list[float]) -> str:
    ratios = [one / other for one, other in zip(above, below, strict=False)]
    return f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})" if ratios else _ABSENT


def _jobs(rounds: list[Results]) -> Table:
    def theirs(job: str, key: str) -> list[float]:
        if job != "text_to_table":
            return _values(rounds, "kenlm", job, key)
        both = zip(theirs("text_to_arpa", key), theirs("arpa_to_table", key), strict=False)
        return [max(pair) if key == "peak_bytes" else sum(pair) for pair in both]

    rows = []
    for name, job in {
        "text to table": "text_to_table",
        "text to ARPA": "text_to_arpa",
        "ARPA to table": "arpa_to_table",
    }.items():
        seconds, cpu, peak = (
            (_values(rounds, "ours", job, key), theirs(job, key)) for key in ("seconds", "cpu_seconds", "peak_bytes")
        )
        memory = (_shown(values, _GB, 2) for values in peak)
        rows.append((name, *map(_shown, seconds), _ratio(*seconds[::-1]), *map(_shown, cpu), *memory))
    return Table(
        "Building",
        ("job", "seconds", "KenLM", "times as fast", "CPU seconds", "KenLM", "peak GB", "KenLM"),
        rows,
        "Whole commands, start-up included. KenLM's table is build_binary's default, the probing one, and its text to "
        "table is lmplz and then build_binary. Both convert the same ARPA file. Brackets hold the rounds' range.",
    )


def _tables(rounds: list[Results]) -> Table:
    peer_rate = _values(rounds, "kenlm", "queries", "queries_per_second")
    rows = [
        (
            name,
            _shown(rate := _values(rounds, side, job, "queries_per_second"), 1e6),
            _ratio(rate, peer_rate) if side == "ours" else _ABSENT,
            _shown(_values(rounds, side, job, "bytes"), rounds[0]["ngrams"]),
            _shown(_values(rounds, side, scored, "perplexity"), decimals=4),
        )
        for name, side, job, scored in (
            ("KenLM, probing", "kenlm", "queries", "model"),
            (".rlm", "ours", "queries", "queries"),
            (".rlm, quantised", "ours", "quantised", "quantised"),
        )
    ]
    return Table(
        "Tables",
        ("table", "million queries/s", "times as fast", "bytes per n-gram", "perplexity"),
        rows,
        "Both sides score the dev and test text, repeated to about 5 million tokens, on one thread, with the table "
        "loaded and the words already looked up. KenLM's perplexity is that of lmplz's own model.",
    )


def _growth(growth: list[Results]) -> Table:
    rows = [
        (
            f"{step['words']:,.0f}",
            f"{step['seconds']:.1f}",
            f"{step['seconds'] / step['words'] * 1e6:.2f}",
            f"{step['peak_bytes'] / _GB:.2f}",
            f"{step['peak_bytes'] / step['words']:.0f}",
        )
        for step in growth
    ]
    return Table("Text to table, by size", ("words", "seconds", "per million", "peak GB", "bytes per word"), rows)


def _plot(growth: list[Results]) -> Figure:
    figure = Figure(figsize=(7, 3), layout="constrained")
    words = [step["words"] / 1e6 for step in growth]
    for axes, key, unit, label in zip(
        figure.subplots(1, 2), ("seconds", "peak_bytes"), (1, _GB), ("seconds", "peak GB"), strict=True
    ):
        axes.plot(words, [step[key] / unit for step in growth], "o-")
        axes.set(xlabel="million words", ylabel=label, xlim=(0, None), ylim=(0, None))
    return figure
