"""Reports of a `Score` for people to read, as text or as an HTML page."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from relisten.common.progress import first_few
from relisten.evaluation.alignment import Errors, Pair
from relisten.evaluation.bleu import Bleu
from relisten.evaluation.passages import cut_into_passages, errors_to_resample, passage_count
from relisten.evaluation.score import Score
from relisten.evaluation.term_errors import TermScore, TermSet
from relisten.reports.pages import Table, format_percent_range, write_page

_TOP_CONFUSIONS = 10
_TOP_TERMS = 10
_LINE_WIDTH = 100
# What stands for the missing side of an insertion or a deletion.
_NO_WORD = "*"


class _Row(NamedTuple):
    """A row of the page: an utterance or a passage of a long one. Each pair says whether it has a word of a term."""

    name: str
    errors: Errors
    pairs: list[tuple[str | None, str | None, bool]]


def score_text(score: Score, *, utterances: bool = False, alignments: bool = False) -> str:
    """Return the summary and its tables as text, with each utterance's errors or alignment if asked."""
    sections = ["\n".join(_summary_lines(score))]
    sections += [table.as_text() for table in _tables(score, utterances=utterances)]
    if alignments:
        sections += [f"{name}\n{_format_alignment(pairs)}" for name, pairs in score.alignments.items()]
    return "\n\n".join(sections)


def write_score_html(score: Score, path: Path, terms: TermSet | None = None) -> None:
    """Write a self-contained page with the summary, its tables and every alignment, in which `terms` stand out."""
    write_page(
        "score.html",
        path,
        summary=_summary_lines(score),
        tables=_tables(score, utterances=False),
        rows=[row for name, pairs in score.alignments.items() for row in _page_rows(name, pairs, terms)],
        has_terms=terms is not None,
    )


def _page_rows(name: str, pairs: list[Pair], terms: TermSet | None) -> Iterator[_Row]:
    on_terms: set[int] = set()
    if terms:
        for side in zip(*pairs, strict=True):
            on_terms.update(index for _, span in terms.occurrences(side) for index in span)
    passages = cut_into_passages(pairs, passage_count(pairs))
    start = 0
    for number, passage in enumerate(passages, 1):
        label = name if len(passages) == 1 else f"{name}, part {number}"
        yield _Row(label, Errors.of(passage), [(*pair, index in on_terms) for index, pair in enumerate(passage, start)])
        start += len(passage)


def _summary_lines(score: Score) -> list[str]:
    has_interval = len(errors_to_resample(score.alignments)) > 1

    def format_interval(bounds: tuple[float, float], sign: str = "") -> str:
        if has_interval:
            return f"95% interval {format_percent_range(bounds, sign)}"
        return "one utterance, no interval"

    lines = [
        f"WER {score.wer:.2%} ({format_interval(score.interval)})",
        f"errors {score.errors:,}: substitutions {score.substitutions:,}, deletions {score.deletions:,}, "
        f"insertions {score.insertions:,}",
        f"reference words {score.reference_words:,}, utterances {len(score.utterances):,}",
        f"syllable error rate {score.syllable_error_rate:.2%}, character error rate {score.character_error_rate:.2%}",
    ]
    lines += _optional_lines(score.terms, score.bleu)
    if score.missing:
        lines.append(f"missing ids, scored as empty: {first_few(score.missing)}")
    if score.extra:
        lines.append(f"extra ids, left out: {first_few(score.extra)}")
    if score.against:
        lines.append(
            f"against WER {score.against.wer:.2%}: difference {100 * score.against.difference:+.2f} points "
            f"({format_interval(score.against.interval, '+')}), p = {score.against.p_value:.4f}"
        )
        lines += [f"against {line}" for line in _optional_lines(score.against.terms, score.against.bleu)]
    return lines


def _optional_lines(terms: TermScore | None, bleu: Bleu | None) -> Iterator[str]:
    def percent(rate: float | None) -> str:
        return "undefined" if rate is None else f"{rate:.2%}"

    if terms:
        yield (
            f"terms found {terms.found:,}, missed {terms.missed:,}, false {terms.false:,}: "
            f"recall {percent(terms.recall)}, precision {percent(terms.precision)}"
        )
        yield (
            f"B-WER {terms.biased.wer:.2%} on {terms.biased.reference_words:,} words of terms, "
            f"U-WER {terms.unbiased.wer:.2%} on {terms.unbiased.reference_words:,} others"
        )
    if bleu:
        yield f"BLEU {bleu.score:.2f}, in lower case {bleu.lower_case:.2f} ({bleu.signature})"


def _tables(score: Score, *, utterances: bool) -> list[Table]:
    tables = []
    # Otherwise the speakers' rows would only repeat the total, or the utterances.
    if 1 < len(score.speakers) < len(score.utterances):
        tables.append(_breakdown_table("speaker", score.speakers))
    if utterances:
        tables.append(_breakdown_table("utterance", score.utterances))
    if score.confusions:
        rows = [
            (f"{reference or _NO_WORD} -> {hypothesis or _NO_WORD}", str(count))
            for reference, hypothesis, count in score.confusions[:_TOP_CONFUSIONS]
        ]
        tables.append(Table("Top confusions", ("said -> heard", "count"), rows))
    if score.terms and score.terms.by_term:
        term_rows = [(term, *map(str, counts)) for term, counts in score.terms.by_term.items()]
        tables.append(Table("Terms with most errors", ("term", "found", "missed", "false"), term_rows[:_TOP_TERMS]))
    return tables


def _breakdown_table(unit: str, errors_by_name: dict[str, Errors]) -> Table:
    rows = []
    for name, errors in errors_by_name.items():
        counts = (errors.reference_words, errors.substitutions, errors.deletions, errors.insertions)
        rows.append((name, f"{100 * errors.wer:.2f}", *map(str, counts)))
    return Table(f"By {unit}", (unit, "WER", "words", "sub", "del", "ins"), rows)


def _format_alignment(pairs: list[Pair]) -> str:
    """Lay out an alignment in wrapped blocks of three lines: reference, hypothesis, and the kind of each error."""
    empty_block = ["REF", "HYP", "   "]
    lines = []
    block = empty_block
    for reference, hypothesis in pairs:
        cells = (reference or _NO_WORD, hypothesis or _NO_WORD, _error_mark(reference, hypothesis))
        width = max(map(len, cells))
        if block != empty_block and len(block[0]) + width >= _LINE_WIDTH:
            lines += block
            block = empty_block
        block = [f"{line} {cell.ljust(width)}" for line, cell in zip(block, cells, strict=True)]
    lines += block
    return "\n".join(line.rstrip() for line in lines)


def _error_mark(reference: str | None, hypothesis: str | None) -> str:
    if reference == hypothesis:
        return ""
    if reference is None:
        return "I"
    return "D" if hypothesis is None else "S"
