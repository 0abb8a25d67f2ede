"""Lays out the families' error rates: pooled, and for each set of lattices."""

from relisten.recipes.families.models import NGRAM
from relisten.recipes.harness.individual_word_models import PAPER_WER
from relisten.recipes.harness.report_tables import NO_FIGURE, percent
from relisten.reports.pages import Report, Results, Table, format_difference

_SOURCES = (
    "The public fields are The Ur-Quan Masters (Toys for Bob; CC BY-NC-SA 2.5), and interviews from Fareez et al. and "
    "PriMock57 (CC BY 4.0). The large text is Project Gutenberg books. The Vietnamese text is VNTC's news (MIT), and "
    "the speech is from the FPT Open Speech Dataset (doi:10.17632/k9sxg2twv4.4) and VIVOS (CC BY-NC-SA 4.0)."
)
_NOTE = "Error rates in percent. A difference or ratio is against the n-gram LM, with its 95% interval."


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    summary = [f"Sets of lattices: {', '.join(results['sets'])}. Each family was tuned on their dev speech."]
    tables = [_pooled_table(results), *(_set_table(name, one) for name, one in results["sets"].items())]
    return Report("Language model families", summary, tables, {}, _SOURCES)


def _pooled_table(results: Results) -> Table:
    rows = [
        (
            family,
            f"{pooled['words']:,}",
            percent(pooled["tuned"]["baseline_wer"]),
            percent(pooled["tuned"]["wer"]),
            _format_ratio(pooled["tuned"]),
            _format_ratio(pooled["untuned"]),
        )
        for family, pooled in results["pooled"].items()
        if family != NGRAM
    ]
    header = ("", "words", NGRAM, "family", "ratio", "ratio with neither tuned")
    return Table(
        f"Pooled {results['part']} speech", header, rows, f"{_NOTE} A row pools the sets that have its family."
    )


def _set_table(name: str, results: Results) -> Table:
    families = results["families"]
    has_paper_figures = any(family in PAPER_WER for family in families)
    header = [""]
    for corpus, words in results["words"].items():
        header += [f"{corpus} ({words:,} words)", "difference"]
    header += ["setting", "CPU s per s", *(["Ha et al."] if has_paper_figures else [])]
    rows = []
    for family, result in families.items():
        cells = [family]
        for corpus in results["words"]:
            tuned = result["scores"][corpus]["tuned"]
            cells += [percent(tuned["wer"]), NO_FIGURE if family == NGRAM else format_difference(tuned)]
        cells += [result["setting"], f"{result['cpu_per_second']:.3f}"]
        if has_paper_figures:
            cells.append(PAPER_WER.get(family, NO_FIGURE))
        rows.append(cells)
    return Table(name, header, rows, _NOTE)


def _format_ratio(comparison: Results) -> str:
    if comparison["ratio"] is None:
        return NO_FIGURE
    low, high = comparison["ratio_interval"]
    return f"{comparison['ratio']:.3f} ({low:.3f} to {high:.3f})"
