"""The adaptation experiment's results as tables and plots."""

from matplotlib.figure import Figure

from relisten.reports.pages import Report, Results, Table, difference


def report(results: Results) -> Report:
    test = results["test"]
    guesses = results["guesses"]
    systems = results["systems"]
    summary = [
        f"test: {test['utterances']:,} utterances, {test['seconds'] / 60:.1f} min",
        f"{results['machine']}; {results['jobs']} decoder(s) at once",
        f"guessed pronunciations of {guesses['words']:,} held-out words: {guesses['phone_error_rate']:.2%} of the "
        f"phones and {guesses['word_error_rate']:.1%} of the words are wrong",
    ]
    tables = [_errors(systems), _builds(results["builds"]), _hotwords(results), _confidence(systems)]
    plots = {
        "Errors against the amount of related text": _amounts(results),
        "Confidence against the share of words that are right": _reliability(systems["related"]["confidence"]),
    }
    return Report("Adaptation: a little text, hotwords and the speaker", summary, tables, plots, results["sources"])


def _errors(systems: Results) -> Table:
    stock = systems["stock"]
    rows = [
        (
            name,
            f"{100 * row['wer']:.2f}",
            f"{row['wer'] / stock['wer']:.3f}" if stock["wer"] else "-",
            *(("-", "-") if row is stock else (row["baseline"], difference(row["against"]))),
            f"{row['cpu_seconds'] / stock['cpu_seconds']:.2f}",
        )
        for name, row in systems.items()
    ]
    return Table(
        "Errors",
        ("system", "WER", "x stock", "against", "difference (95% interval)", "CPU x stock"),
        rows,
        "stock is PocketSphinx with its own settings. The others have the balanced preset and both passes; unadapted "
        "uses the stock model in both. related-N has one sentence in N of the related text, and both has all of it on "
        "the large text's model. hotwords and continuous use the related model.",
    )


def _builds(builds: Results) -> Table:
    rows = [
        (
            name,
            *(f"{row[key]:,}" for key in ("words", "vocabulary", "guessed")),
            f"{row['weight']:.2f}",
            f"{row['seconds']:.1f}",
            f"{row['peak_bytes'] / 1e9:.1f}",
        )
        for name, row in builds.items()
    ]
    return Table("Builds", ("text", "words", "vocabulary", "guessed", "weight", "seconds", "peak GB"), rows)


def _hotwords(results: Results) -> Table:
    counts = {name: results["systems"][name]["hotwords"] for name in ("unadapted", "related", "hotwords")}
    rows = [
        (name, str(row["said"]), str(row["found"]), f"{row['found'] / max(row['said'], 1):.1%}", str(row["false"]))
        for name, row in counts.items()
    ]
    targets, decoys = (len(results["hotwords"][kind]) for kind in ("targets", "decoys"))
    return Table(
        "Hotwords",
        ("system", "said", "found", "recall", "false alarms"),
        rows,
        f"The {targets} words of the references that the stock model finds rarest, among {decoys} that were not said. "
        "Only the last system is given the list.",
    )


def _confidence(systems: Results) -> Table:
    qualities = {name: row["confidence"] for name, row in systems.items()}
    rows = [
        (name, "-" if (area := row["area_under_roc"]) is None else f"{area:.3f}", f"{row['calibration_error']:.3f}")
        for name, row in qualities.items()
    ]
    return Table(
        "Confidence",
        ("system", "area under ROC", "calibration error"),
        rows,
        "The error is the mean gap between confidence and the share of right words, by tenths of confidence. "
        "stock has PocketSphinx's own posteriors.",
    )


def _amounts(results: Results) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    systems = results["systems"]
    sizes = sorted((row["words"], name) for name, row in results["builds"].items() if name.startswith("related"))
    plain = systems["unadapted"]["wer"]
    words = [size for size, _ in sizes]
    rows = [systems[name] for _, name in sizes]
    low, high = ([100 * (plain + row["against"]["interval"][side]) for row in rows] for side in (0, 1))
    axes.plot(words, [100 * row["wer"] for row in rows], "o-", label="related text")
    axes.fill_between(words, low, high, alpha=0.2, label="95% interval of\nthe gain on unadapted")
    for name, style in (("stock", ":"), ("unadapted", "--")):
        axes.axhline(100 * systems[name]["wer"], color="grey", linestyle=style, label=name)
    axes.set(xscale="log", xlabel="words of related text", ylabel="WER (%)")
    axes.set_xticks(words, [f"{size:,}" for size in words])
    axes.minorticks_off()
    figure.legend(loc="outside right upper")
    return figure


def _reliability(quality: Results) -> Figure:
    figure = Figure(figsize=(5, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], ":", color="grey")
    axes.plot(*([one[key] for one in quality["bins"]] for key in ("confidence", "right")), "o-")
    axes.set(xlabel="confidence, with the related model", ylabel="share of words that are right")
    return figure
