"""The `lm individual` command, which trains an individual-word model, and `lm export`, which makes an n-gram LM."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Encoding, HeldOut, Language, Order, Quantize, TableOutput, Texts, Tokenized

_MODEL_HELP = (
    "combined, or one of Ha et al.'s: linear, exponential, weighted, weighted-exponential, each also with -frequency; "
    "linear-weighted-exponential; posterior-linear, -exponential, -weighted, -linear-frequency or "
    "-weighted-frequency."
)
_STOP_HELP = "The words that get no model: a bundled list, a file, or the N commonest. By default the language's list."


def individual(
    texts: Texts,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    model: Annotated[str, typer.Option(metavar="NAME", help=_MODEL_HELP)] = "combined",
    order: Order = 5,
    held_out: HeldOut = None,
    stop_words: Annotated[str | None, typer.Option(metavar="en|vi|pt|FILE|N", help=_STOP_HELP)] = None,
    cache: Annotated[
        int | None, typer.Option(metavar="N", help="Trigger words are under this many words away.")
    ] = None,
    word_models: Annotated[int | None, typer.Option(metavar="N", help="The most trigger words for one word.")] = None,
    weight: Annotated[
        float | None,
        typer.Option(help="The whole text's weight in a linear model; the triggers' strength in combined."),
    ] = None,
    decay: Annotated[
        float | None, typer.Option(help="The distance, in words, over which a trigger word fades.")
    ] = None,
    function: Annotated[
        str | None, typer.Option(metavar="NAME", help="A word model's weight from its size T, such as lnT or 1/T.")
    ] = None,
    ordering: Annotated[
        Literal["nearest", "sentence", "history"] | None,
        typer.Option(help="Which trigger words come first in a posterior model."),
    ] = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Index text for an individual-word model, and print the model's parameters."""
    parameters = relisten.individual_lm(
        texts,
        output,
        model=model,
        order=order,
        held_out=held_out or None,
        stop_words=int(stop_words) if stop_words and stop_words.isdecimal() else stop_words,
        cache=cache,
        word_models=word_models,
        weight=weight,
        decay=decay,
        function=function,
        ordering=ordering,
        language=None if tokenized else language,
        encoding=encoding,
    )
    print(", ".join(f"{name} {value}" for name, value in parameters.items()))


def export(
    model: Annotated[Path, typer.Argument(metavar="DIR", help="An individual-word model or a hybrid grammar.")],
    output: TableOutput,
    cues: Annotated[
        list[str] | None, typer.Option(metavar="WORD,WORD...", help="Specialise the model to these trigger words.")
    ] = None,
    topic: Annotated[list[Path] | None, typer.Option(metavar="TEXT", help="Specialise the model to this text.")] = None,
    order: Order = 3,
    quantize: Quantize = False,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Write a hybrid grammar or an individual-word model as an n-gram LM.

    By default, the trigger words of an n-gram are its own words.
    """
    relisten.export_lm(
        model,
        output,
        cues=cues or None,
        topic=topic or None,
        order=order,
        language=None if tokenized else language,
        encoding=encoding,
        quantize=quantize,
    )
