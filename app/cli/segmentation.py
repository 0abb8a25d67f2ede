"""`lm segment` and `lm kwic`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import relisten
from relisten.cli.options import Encoding, Language, Order, Texts, Tokenized
from relisten.common.atomic import check_not_input, write_text

Characters = Annotated[bool, typer.Option("--characters", help="The units are characters, as in Japanese.")]
_WORDS_HELP = "A list with a word on each line."


def segment(
    texts: Texts,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A table, .counts, or .txt. Without it, print the text."),
    ] = None,
    words: Annotated[Path | None, typer.Option(metavar="FILE", help=_WORDS_HELP)] = None,
    segmented: Annotated[
        list[Path] | None, typer.Option(metavar="TEXT", help="Text with its boundaries, or CoNLL-U, to learn from.")
    ] = None,
    method: Annotated[
        Literal["best", "longest", "maximum", "expected"],
        typer.Option(help="expected counts every way, by its chance."),
    ] = "best",
    nbest: Annotated[int, typer.Option(min=1, max=1000, metavar="N", help="So many ways for each sentence.")] = 1,
    variant: Annotated[
        Literal["new", "all", "boosted", "pooled"], typer.Option(help="How their counts join those of the best.")
    ] = "new",
    cutoff: Annotated[bool, typer.Option("--cutoff", help="Drop the longest n-grams that count once or less.")] = False,
    accuracy: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Of the boundaries, for expected. Measured by default.")
    ] = None,
    marks: Annotated[Path | None, typer.Option(metavar="SHEET", help="From `lm kwic`, marked; for expected.")] = None,
    weight: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The text's, beside the segmented one.  [default: 0.8]")
    ] = None,
    held_out: Annotated[list[Path] | None, typer.Option(metavar="TEXT", help="Segmented, to fit that on.")] = None,
    order: Order = 3,
    smoothing: Annotated[str, typer.Option(metavar="NAME", help="As in `lm train`.")] = "modified-kneser-ney",
    characters: Characters = False,
    language: Language = "vi",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Find the words in text that does not mark them, and print it or train a model on it."""
    shared: dict[str, Any] = {"words": words, "segmented": segmented or None, "method": method, "nbest": nbest}
    shared |= {"characters": characters, "language": None if tokenized else language, "encoding": encoding}
    if output and output.suffix.lower() != ".txt":
        relisten.segment_lm(
            texts,
            output,
            variant=variant,
            cutoff=cutoff,
            accuracy=accuracy,
            marks=marks,
            weight=weight,
            held_out=held_out or None,
            order=order,
            smoothing=smoothing,
            **shared,
        )
        return
    counting = cutoff, variant, accuracy, marks, weight, held_out or None, order, smoothing
    if counting != (False, "new", None, None, None, None, 3, "modified-kneser-ney"):
        raise typer.BadParameter("an option is for counting, so name a table", param_hint="--output")
    if output:
        check_not_input(output, [*texts, words, *(segmented or ())])
    lines = ("\n".join(ways) + "\n" * (nbest > 1) for ways in relisten.segment(texts, **shared))
    if output:
        write_text(output, "".join(f"{line}\n" for line in lines))
    else:
        for line in lines:
            print(line)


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
    language_or_none = None if tokenized else language
    relisten.kwic_sheet(
        texts, output, words=words, limit=limit, characters=characters, language=language_or_none, encoding=encoding
    )
