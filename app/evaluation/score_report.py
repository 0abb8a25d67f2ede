"""A `Score` for people to read, as text or HTML."""

from pathlib import Path
from typing import TYPE_CHECKING

from relisten.common.progress import first_few
from relisten.evaluation.alignment import Errors, Pair
from relisten.reports.pages import Table, percent_range, write_page

if TYPE_CHECKING:
    from relisten.evaluation.scoring import Score

_TOP_CONFUSIONS = 10
_LINE_WIDTH = 100


def score_text(score: "Score", *, utterances: bool = False, alignments: bool = False) -> str:
    parts = ["\n".join(_summary(score)), *(table.as_text() for table in _tables(score, utterances))]
    if alignments:
        parts += (f"{name}\n{_alignment(pairs)}" for name, pairs in score.alignments.items())
    return "\n\n".join(parts)


def write_score_html(score: "Score", path: Path) -> None:
    write_page("score.html", path, summary=_summary(score), tables=_tables(score, utterances=False), score=score)


def _summary(score: "Score") -> list[str]:
    def interval(bounds: tuple[float, float], sign: str = "") -> str:
        return (
            f"95% interval {percent_range(bounds, sign)}" if len(score.utterances) > 1 else "one utterance, no interval"
        )

    lines = [
        f"WER {score.wer:.2%} ({interval(score.interval)})",
        f"errors {score.errors:,}: substitutions {score.substitutions:,}, deletions {score.deletions:,}, "
        f"insertions {score.insertions:,}",
        f"reference words {score.reference_words:,}, utterances {len(score.utterances):,}",
        f"syllable error rate {score.syllable_error_rate:.2%}, character error rate {score.character_error_rate:.2%}",
    ]
    if score.missing:
        lines.append(f"missing ids, scored as empty: {first_few(score.missing)}")
    if score.extra:
        lines.append(f"extra ids, left out: {first_few(score.extra)}")
    if other := score.against:
        lines.append(
            f"against WER {other.wer:.2%}: difference {100 * other.difference:+.2f} points "
            f"({interval(other.interval, '+')}), p = {other.p_value:.4f}"
        )
    return lines


def _tables(score: "Score", utterances: bool) -> list[Table]:
    tables = []
    if 1 < len(score.speakers) < len(score.utterances):
        tables.append(_breakdown("speaker", score.speakers))
    if utterances:
        tables.append(_breakdown("utterance", score.utterances))
    if top := score.confusions[:_TOP_CONFUSIONS]:
        rows = [(f"{said or '*'} -> {heard or '*'}", str(count)) for said, heard, count in top]
        tables.append(Table("Top confusions", ("said -> heard", "count"), rows))
    return tables


def _breakdown(unit: str, parts: dict[str, Errors]) -> Table:
    rows = [
        (
            name,
            f"{100 * part.wer:.2f}",
            *map(str, (part.reference_words, part.substitutions, part.deletions, part.insertions)),
        )
        for name, part in parts.items()
    ]
    return Table(f"By {unit}", (unit, "WER", "words", "sub", "del", "ins"), rows)


def _alignment(pairs: list[Pair]) -> str:
    """Reference above hypothesis above the kind of each error, wrapped."""
    labels = ["REF", "HYP", "   "]
    blocks = [labels]
    for said, heard in pairs:
        mark = "" if said == heard else "I" if said is None else "D" if heard is None else "S"
        cells = (said or "*", heard or "*", mark)
        width = max(map(len, cells))
        if blocks[-1] != labels and len(blocks[-1][0]) + width >= _LINE_WIDTH:
            blocks.append(labels)
        blocks[-1] = [f"{line} {cell.ljust(width)}" for line, cell in zip(blocks[-1], cells, strict=True)]
    return "\n".join(line.rstrip() for block in blocks for line in block)
