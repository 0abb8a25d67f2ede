"""The `demo` and `build` commands."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import ENGINE_NAMES, Encoding, Floor, Language, Texts, Treebank
from relisten.common.progress import log

Engine = Annotated[str, typer.Option(metavar="NAME", help=f"{ENGINE_NAMES}.")]


def demo(engine: Engine = "sphinx") -> None:
    """Transcribe a bundled synthetic clip, before and after a paragraph of related text."""
    result = relisten.demo(engine=engine)
    print(f"{result.text}\n")
    print(f"spoken (synthetic voice)  {result.spoken}")
    print(f"before that paragraph     {result.stock}")
    print(f"after it, pass 1 alone    {result.first_pass}")
    print(f"after it, both passes     {result.second_pass}")


def build(
    texts: Texts,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The model folder to write.")],
    engine: Engine = "sphinx",
    language: Language = "en",
    base: Annotated[
        str, typer.Option(metavar="stock|none|DIR", help="The model to mix the text with; none uses the text alone.")
    ] = "stock",
    weight: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The text's weight beside the base. Fitted by default.")
    ] = None,
    words: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="More words, one a line, with any pronunciations or weights."),
    ] = None,
    no_guess: Annotated[
        bool, typer.Option("--no-guess", help="Leave out the text's words that the dictionary lacks.")
    ] = False,
    order: Annotated[int, typer.Option(min=1, max=9, help="The n-gram length for pass 2.")] = 5,
    first_pass: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="For pass 1: unigram, word-pair, bigram, trigram, or an LM file.")
    ] = "trigram",
    second_pass: Annotated[
        Literal["ngram", "individual", "hybrid"],
        typer.Option(help="individual also heeds the words around each word, and hybrid their classes."),
    ] = "ngram",
    treebank: Treebank = None,
    acoustic: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder from `acoustic train`. Only English has one bundled.")
    ] = None,
    segmentation: Annotated[
        str,
        typer.Option(
            metavar="NAME|N",
            help="To find listed Vietnamese words: best, longest, maximum, expected, the N best, or none.",
        ),
    ] = "best",
    floor: Floor = None,
    encoding: Encoding = None,
) -> None:
    """Make a model folder from text."""
    summary = relisten.build(
        texts,
        output,
        engine=engine,
        language=language,
        base=base,
        order=order,
        encoding=encoding,
        first_pass=first_pass,
        second_pass=second_pass,
        treebank=treebank or None,
        acoustic=acoustic,
        segmentation=segmentation,
        floor=floor,
        words=words,
        weight=weight,
        guess=not no_guess,
    )
    files = f"{len(summary.files_read):,} {'file' if len(summary.files_read) == 1 else 'files'}"
    skipped = f", and skipped {len(summary.files_skipped):,}" if summary.files_skipped else ""
    log.info("read %s%s; `relisten text` shows what was learned", files, skipped)
    if summary.top_terms:
        log.info("top new terms: %s", ", ".join(summary.top_terms))
    sizes = f"a vocabulary of {summary.vocabulary:,} from {summary.words:,} words"
    mixing = f", at a weight of {summary.weight:.2g}" if summary.weight < 1 else ""
    log.info("wrote %s: %s%s", output, sizes, mixing)
