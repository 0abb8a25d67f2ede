"""Lays out the results of the adaptation experiment as tables and plots."""

from matplotlib.figure import Figure

from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.harness.report_tables import NO_FIGURE, percent, wer_ratio
from relisten.reports.pages import Report, Results, Table, format_difference


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    test = results["test"]
    guesses = results["guesses"]
    systems = results["systems"]
    summary = [
        f"test: {test['utterances']:,} utterances, {test['seconds'] / 60:.1f} min",
        f"{results['machine']}; {results['jobs']} decoder(s) at once",
        f"guessed pronunciations of {guesses['words']:,} held-out words: {guesses['phone_error_rate']:.2%} of the "
        f"phones and {guesses['word_error_rate']:.1%} of the words are wrong",
    ]
    tables = [
        _errors_table(systems),
        _builds_table(results["builds"]),
        _hotwords_table(results),
        _confidence_table(systems),
    ]
    plots = {
        "Errors against the amount of related text": _wer_against_text_size_plot(results),
        "Confidence against the share of words that are right": _reliability_plot(systems["related"]["confidence"]),
    }
    return Report("Adaptation: a little text, hotwords and the speaker", summary, tables, plots, results["sources"])


def _errors_table(systems: Results) -> Table:
    stock = systems["stock"]
    header = ("system", "WER", "x stock", "against", "difference (95% interval)", "CPU x stock")
    rows = [
        (
            name,
            percent(system["wer"]),
            wer_ratio(system["wer"], stock["wer"]),
            NO_FIGURE if name == "stock" else system["baseline"],
            NO_FIGURE if name == "stock" else format_difference(system["against"]),
            f"{system['cpu_seconds'] / stock['cpu_seconds']:.2f}",
        )
        for name, system in systems.items()
    ]
    note = (
        "stock is PocketSphinx with its own settings. The others have the balanced preset and both passes; unadapted "
        "uses the stock model in both. related-N has one sentence in N of the related text, and both has all of it on "
        "the large text's model. hotwords and continuous use the related model."
    )
    return Table("Errors", header, rows, note)


def _builds_table(builds: Results) -> Table:
    rows = [
        (
            name,
            f"{build['words']:,}",
            f"{build['vocabulary']:,}",
            f"{build['guessed']:,}",
            f"{build['weight']:.2f}",
            f"{build['seconds']:.1f}",
            f"{build['peak_bytes'] / 1e9:.1f}",
        )
        for name, build in builds.items()
    ]
    return Table("Builds", ("text", "words", "vocabulary", "guessed", "weight", "seconds", "peak GB"), rows)


def _hotwords_table(results: Results) -> Table:
    rows = []
    for name in ("unadapted", "related", "hotwords"):
        counts = results["systems"][name]["hotwords"]
        recall = counts["found"] / max(counts["said"], 1)
        rows.append((name, str(counts["said"]), str(counts["found"]), f"{recall:.1%}", str(counts["false"])))
    targets = len(results["hotwords"]["targets"])
    decoys = len(results["hotwords"]["decoys"])
    note = (
        f"The {targets} words of the references that the stock model finds rarest, among {decoys} that were not said. "
        "Only the last system is given the list."
    )
    return Table("Hotwords", ("system", "said", "found", "recall", "false alarms"), rows, note)


def _confidence_table(systems: Results) -> Table:
    rows = []
    for name, system in systems.items():
        area = system["confidence"]["area_under_roc"]
        calibration_error = system["confidence"]["calibration_error"]
        rows.append((name, NO_FIGURE if area is None else f"{area:.3f}", f"{calibration_error:.3f}"))
    note = (
        "The error is the mean gap between confidence and the share of right words, by tenths of confidence. "
        "stock has PocketSphinx's own posteriors."
    )
    return Table("Confidence", ("system", "area under ROC", "calibration error"), rows, note)


def _wer_against_text_size_plot(results: Results) -> Figure:
    systems = results["systems"]
    builds = results["builds"]
    by_size = sorted((build["words"], name) for name, build in builds.items() if name.startswith("related"))
    sizes = [size for size, _ in by_size]
    adapted = [systems[name] for _, name in by_size]
    unadapted_wer = systems["unadapted"]["wer"]
    intervals = [system["against"]["interval"] for system in adapted]
    lower_edge = [100 * (unadapted_wer + low) for low, _ in intervals]
    upper_edge = [100 * (unadapted_wer + high) for _, high in intervals]

    figure, axes = new_plot()
    axes.plot(sizes, [100 * system["wer"] for system in adapted], "o-", label="related text")
    axes.fill_between(sizes, lower_edge, upper_edge, alpha=0.2, label="95% interval of\nthe gain on unadapted")
    axes.axhline(100 * systems["stock"]["wer"], color="grey", linestyle=":", label="stock")
    axes.axhline(100 * unadapted_wer, color="grey", linestyle="--", label="unadapted")
    axes.set(xscale="log", xlabel="words of related text", ylabel="WER (%)")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.minorticks_off()
    add_legend(figure)
    return figure


def _reliability_plot(quality: Results) -> Figure:
    """Plot accuracy against confidence. Well calibrated confidences lie on the diagonal."""
    bins = quality["bins"]
    figure, axes = new_plot(width_in=5)
    axes.plot([0, 1], [0, 1], ":", color="grey")
    axes.plot([row["confidence"] for row in bins], [row["right"] for row in bins], "o-")
    axes.set(xlabel="confidence, with the related model", ylabel="share of words that are right")
    return figure
