"""`lm train`, `lm convert` and `lm perplexity`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import relisten
from relisten.cli.options import Encoding, Json, Language, Texts, Tokenized

app = typer.Typer(help="Train, convert and measure n-gram tables.", no_args_is_help=True)

_OUTPUT_HELP = "The table to write. Its ending picks the format: .arpa, .arpa.gz, .rlm or .lm.bin."


@app.command()
def train(
    texts: Texts,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)],
    order: Annotated[int, typer.Option(min=1, max=9, help="The n-gram length.")] = 5,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Estimate a modified Kneser-Ney model from text."""
    relisten.train_lm(texts, output, order=order, language=None if tokenized else language, encoding=encoding)


@app.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="An ARPA or .rlm table.")],
    output: Annotated[Path, typer.Argument(metavar="OUT", help=_OUTPUT_HELP)],
    encoding: Encoding = None,
) -> None:
    """Write a table in another format."""
    relisten.convert_lm(source, output, encoding=encoding)


@app.command()
def perplexity(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="An ARPA or .rlm table, or a model folder.")],
    texts: Texts,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Measure how well a model predicts text."""
    result = relisten.perplexity(model, texts, language=None if tokenized else language, encoding=encoding)
    summary = f"perplexity {result.perplexity:.2f} on {result.tokens:,} tokens, {result.oov:,} unknown ones left out"
    print(json.dumps(asdict(result)) if as_json else summary)
