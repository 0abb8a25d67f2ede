"""Reports of a `Score` for people to read, as text or as an HTML page."""

from pathlib import Path

from relisten.common.progress import first_few
from relisten.evaluation.alignment import Errors, Pair
from relisten.evaluation.score import Score
from relisten.reports.pages import Table, format_percent_range, write_page

_TOP_CONFUSIONS = 10
_LINE_WIDTH = 100
# What stands for the missing side of an insertion or a deletion.
_NO_WORD = "*"


def score_text(score: Score, *, utterances: bool = False, alignments: bool = False) -> str:
    """Return the summary and its tables as text, with each utterance's errors or alignment if asked."""
    sections = ["\n".join(_summary_lines(score))]
    sections += [table.as_text() for table in _tables(score, utterances=utterances)]
    if alignments:
        sections += [f"{name}\n{_format_alignment(pairs)}" for name, pairs in score.alignments.items()]
    return "\n\n".join(sections)


def write_score_html(score: Score, path: Path) -> None:
    """Write a self-contained page with the summary, its tables and every utterance's alignment."""
    write_page("score.html", path, summary=_summary_lines(score), tables=_tables(score, utterances=False), score=score)


def _summary_lines(score: Score) -> list[str]:
    def format_interval(bounds: tuple[float, float], sign: str = "") -> str:
        if len(score.utterances) > 1:
            return f"95% interval {format_percent_range(bounds, sign)}"
        return "one utterance, no interval"

    lines = [
        f"WER {score.wer:.2%} ({format_interval(score.interval)})",
        f"errors {score.errors:,}: substitutions {score.substitutions:,}, deletions {score.deletions:,}, "
        f"insertions {score.insertions:,}",
        f"reference words {score.reference_words:,}, utterances {len(score.utterances):,}",
        f"syllable error rate {score.syllable_error_rate:.2%}, character error rate {score.character_error_rate:.2%}",
    ]
    if score.missing:
        lines.append(f"missing ids, scored as empty: {first_few(score.missing)}")
    if score.extra:
        lines.append(f"extra ids, left out: {first_few(score.extra)}")
    if score.against:
        lines.append(
            f"against WER {score.against.wer:.2%}: difference {100 * score.against.difference:+.2f} points "
            f"({format_interval(score.against.interval, '+')}), p = {score.against.p_value:.4f}"
        )
    return lines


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
