"""The commands for text without word boundaries: `lm segment`, and `lm kwic` (key word in context)."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import relisten
from relisten.cli.options import Encoding, Language, Order, Texts, Tokenized
from relisten.common.atomic import check_not_input, write_text

Characters = Annotated[bool, typer.Option("--characters", help="The units are characters, as in Japanese.")]
_WORDS_HELP = "A list with a word on each line."
# The options of `lm segment` that apply only when it writes counts or an LM, with their defaults.
_COUNTING_DEFAULTS = {
    "variant": "new",
    "cutoff": False,
    "accuracy": None,
    "marks": None,
    "weight": None,
    "held_out": None,
    "order": 3,
    "smoothing": "modified-kneser-ney",
}


def segment(
    texts: Texts,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="An n-gram LM, .counts, or .txt. By default the text is printed."
        ),
    ] = None,
    words: Annotated[Path | None, typer.Option(metavar="FILE", help=_WORDS_HELP)] = None,
    segmented: Annotated[
        list[Path] | None, typer.Option(metavar="TEXT", help="Text with its boundaries, or CoNLL-U, to learn from.")
    ] = None,
    method: Annotated[
        Literal["best", "longest", "maximum", "expected"],
        typer.Option(help="expected counts every segmentation, weighted by its probability."),
    ] = "best",
    nbest: Annotated[
        int, typer.Option(min=1, max=1000, metavar="N", help="How many segmentations of each sentence to use.")
    ] = 1,
    variant: Annotated[
        Literal["new", "all", "boosted", "pooled"],
        typer.Option(help="How the n-best segmentations' counts join those of the best."),
    ] = "new",
    cutoff: Annotated[bool, typer.Option("--cutoff", help="Drop the longest n-grams that count once or less.")] = False,
    accuracy: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The boundary accuracy, for --method expected. Measured by default."),
    ] = None,
    marks: Annotated[
        Path | None, typer.Option(metavar="SHEET", help="A marked sheet from `lm kwic`, for --method expected.")
    ] = None,
    weight: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The text's weight against the --segmented text.  [default: 0.8]"),
    ] = None,
    held_out: Annotated[
        list[Path] | None, typer.Option(metavar="TEXT", help="Segmented text to fit --weight on.")
    ] = None,
    order: Order = 3,
    smoothing: Annotated[
        str, typer.Option(metavar="NAME", help="The smoothing method, as in `lm train`.")
    ] = "modified-kneser-ney",
    characters: Characters = False,
    language: Language = "vi",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Find the words in text that does not mark them, and print it or train a model on it."""
    segmenting: dict[str, Any] = {
        "words": words,
        "segmented": segmented or None,
        "method": method,
        "nbest": nbest,
        "characters": characters,
        "language": None if tokenized else language,
        "encoding": encoding,
    }
    counting: dict[str, Any] = {
        "variant": variant,
        "cutoff": cutoff,
        "accuracy": accuracy,
        "marks": marks,
        "weight": weight,
        "held_out": held_out or None,
        "order": order,
        "smoothing": smoothing,
    }
    if output and output.suffix.lower() != ".txt":
        relisten.segment_lm(texts, output, **segmenting, **counting)
        return
    if counting != _COUNTING_DEFAULTS:
        raise typer.BadParameter("an option is for counting, so name a table", param_hint="--output")
    if output:
        check_not_input(output, [*texts, words, *(segmented or ())])
    _write_segmentations(relisten.segment(texts, **segmenting), output, nbest=nbest)


def kwic(
    texts: Texts,
    words: Annotated[Path, typer.Option(metavar="FILE", help=_WORDS_HELP)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The sheet: .csv or .tsv.")],
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="The most rows for a word.")] = 5,
    characters: Characters = False,
    language: Language = "vi",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Write each listed word in context, to be marked in a spreadsheet for `lm segment --marks`."""
    relisten.kwic_sheet(
        texts,
        output,
        words=words,
        limit=limit,
        characters=characters,
        language=None if tokenized else language,
        encoding=encoding,
    )


def _write_segmentations(sentences: Iterable[Iterable[str]], output: Path | None, *, nbest: int) -> None:
    """Write a segmentation on each line, to `output` or stdout. A blank line follows each sentence's n-best list."""
    ending = "\n\n" if nbest > 1 else "\n"
    blocks = ("\n".join(segmentations) + ending for segmentations in sentences)
    if output:
        write_text(output, "".join(blocks))
    else:
        for block in blocks:
            print(block, end="")
