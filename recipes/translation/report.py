"""Lays out the results of the translation experiment beside those of Cao, Do and Le."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from relisten.recipes.harness.report_tables import NO_FIGURE
from relisten.recipes.smoothing.paper import ORDERS
from relisten.recipes.translation.reranking import DIVISIONS, FOLDS
from relisten.reports.pages import Report, Results, Table

_SOURCES = "The public lists, references and text are test data of Moses (LGPL-2.1; github.com/moses-smt/mosesdecoder)."
_PAPER_BLEU = {
    "Jeffreys-Perks": (16.53, 20.51, 16.30),
    "Add-one": (16.53, 19.52, 15.67),
    "Witten-Bell": (16.49, 22.42, 23.64),
    "Good-Turing": (16.52, 22.62, 23.89),
    "Interpolated KN": (16.51, 22.56, 23.91),
    "Back-off KN": (16.51, 22.64, 23.83),
}
_CONDITIONS = {"added": "beside the decoder's LMs", "replacing": "in place of the decoder's LMs"}
# An interval within this of zero is a tie, even if it leaves zero out: a few folds chose otherwise, and no more.
_NEGLIGIBLE_BLEU = 0.05
_BLEU_NOTE = (
    f"In lower case. The weights are cross-validated over {FOLDS} folds, {DIVISIONS} times. "
    "After each score come its difference from no new model, and its 95% interval."
)
_WEIGHTS_NOTE = "--lm-weight and --word-bonus for `rescore`, with their BLEU, which flatters as it is not held out."


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    conditions = {label: results[key] for key, label in _CONDITIONS.items() if results[key]}
    low, high = results["first_choice"]["interval"]
    summary = [
        f"{results['sentences']:,} sentences with {results['distinct_hypotheses']:,} distinct hypotheses; "
        f"LMs of {results['train_tokens']:,} tokens, all with a vocabulary of {results['vocabulary']:,}",
        f"the decoder's first choice has a BLEU of {results['first_choice']['bleu']:.2f} ({low:.2f} to {high:.2f})",
        *(f"{label}: {_count_outcomes(condition)}" for label, condition in conditions.items()),
    ]
    if not results["replacing"]:
        summary.append("the lists' features do not tell the share of the decoder's LMs, so those were not replaced")
    tables = [
        _baseline_table(results, conditions),
        *(_by_order(f"BLEU {label}", one["table"], _bleu_cell, _BLEU_NOTE) for label, one in conditions.items()),
        _by_order("Weights fitted to all sentences", results["added"]["table"], _weights_cell, _WEIGHTS_NOTE),
        _by_order("Perplexity of the references", results["perplexities"], "{:.1f}".format),
        _by_order("The paper's Table 4", _PAPER_BLEU, "{:.2f}".format, "From decoding English into Vietnamese."),
    ]
    return Report("Translation", summary, tables, {}, _SOURCES)


def _count_outcomes(condition: Results) -> str:
    intervals = [cell["interval"] for by_order in condition["table"].values() for cell in by_order]
    better = sum(low > 0 and high > _NEGLIGIBLE_BLEU for low, high in intervals)
    worse = sum(high < 0 and low < -_NEGLIGIBLE_BLEU for low, high in intervals)
    return f"against no new model, {better} are better, {worse} worse and {len(intervals) - better - worse} tied"


def _baseline_table(results: Results, conditions: Mapping[str, Results]) -> Table:
    systems = {f"No new model {label}": condition["no_new_model"] for label, condition in conditions.items()}
    systems["Oracle"] = results["oracle"]
    rows = [("The decoder's first choice", f"{results['first_choice']['bleu']:.2f}", NO_FIGURE)]
    rows += [(name, f"{system['bleu']:.2f}", _difference(system)) for name, system in systems.items()]
    note = "With no new model, only the word bonus is tuned. A difference is from the first row, with its 95% interval."
    return Table("Baselines", ("", "BLEU", "difference"), rows, note)


def _by_order(title: str, methods: Mapping[str, Sequence[Any]], cell: Callable[[Any], str], note: str = "") -> Table:
    rows = [(name, *map(cell, by_order)) for name, by_order in methods.items()]
    return Table(title, ("method", *(f"{order}-gram" for order in ORDERS)), rows, note)


def _difference(system: Results) -> str:
    low, high = system["interval"]
    return f"{system['difference']:+.2f} ({low:+.2f} to {high:+.2f})"


def _bleu_cell(system: Results) -> str:
    return f"{system['bleu']:.2f}, {_difference(system)}"


def _weights_cell(system: Results) -> str:
    return "{lm_weight:.4f}, {word_bonus:.3f}: {bleu:.2f}".format(**system["fitted"])
