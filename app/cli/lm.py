"""`lm`: the n-gram toolkit."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import relisten
from relisten.cli.hybrid import adapt, hybrid
from relisten.cli.individual import export, individual
from relisten.cli.options import (
    TABLE_HELP,
    Encoding,
    Floor,
    HeldOut,
    Json,
    Language,
    Order,
    Quantize,
    TableOutput,
    Texts,
    Tokenized,
)
from relisten.cli.segmentation import kwic, segment

app = typer.Typer(help="Make, change and measure language models.", no_args_is_help=True)

_SMOOTHING_HELP = (
    "modified-kneser-ney, kneser-ney, kneser-ney-backoff, good-turing, witten-bell, witten-bell-interpolated, "
    "absolute, linear, jelinek-mercer, weighted-average, add-k, add-one, jeffreys-perks or add-k-backoff."
)
Source = Annotated[Path, typer.Argument(metavar="IN", help="A table, stock, or a model folder.")]
CountsOutput = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The count file; .gz compresses.")]
Memory = Annotated[str | None, typer.Option(metavar="SIZE", help="Stay under this, such as 1G, by spilling to disk.")]
Vocabulary = Annotated[Path | None, typer.Option(metavar="FILE", help="A list of the words to keep.")]
MaxWords = Annotated[int | None, typer.Option(min=1, metavar="N", help="Keep only the commonest words.")]
Weights = Annotated[str | None, typer.Option(metavar="W,W...", help="One for each input, between commas.")]


@app.command()
def train(
    texts: Texts,
    output: TableOutput,
    order: Order = 5,
    smoothing: Annotated[str, typer.Option(metavar="NAME", help=_SMOOTHING_HELP)] = "modified-kneser-ney",
    discount: Annotated[
        float | None, typer.Option(help="The method's one setting: add-k's k, Witten-Bell's level, or the discount.")
    ] = None,
    held_out: HeldOut = None,
    cutoffs: Annotated[
        str | None, typer.Option(metavar="C,C...", help="Drop n-grams seen this often or less, from order 2 up.")
    ] = None,
    vocabulary: Vocabulary = None,
    max_words: MaxWords = None,
    min_count: Annotated[int, typer.Option(min=0, metavar="N", help="Keep only words seen this often.")] = 0,
    closed: Annotated[bool, typer.Option("--closed", help="Give unknown words no probability.")] = False,
    counts: Annotated[bool, typer.Option("--counts", help="The inputs are count files, not text.")] = False,
    quantize: Quantize = False,
    memory: Memory = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Estimate a model from text or counts."""
    relisten.train_lm(
        texts,
        output,
        order=order,
        language=None if tokenized else language,
        encoding=encoding,
        smoothing=smoothing,
        discount=discount,
        cutoffs=_numbers(cutoffs, "--cutoffs") or (),
        held_out=held_out or None,
        vocabulary=vocabulary,
        max_words=max_words,
        min_count=min_count,
        closed=closed,
        counts=counts,
        quantize=quantize,
        memory=memory,
    )


@app.command()
def perplexity(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A table, stock, or a folder from `build` or `lm`.")],
    texts: Texts,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Measure how well a model predicts text."""
    result = relisten.perplexity(model, texts, language=None if tokenized else language, encoding=encoding)
    shown = math.inf if result.impossible else result.perplexity
    hits = ", ".join(f"{length}-grams {rate:.1%}" for length, rate in enumerate(result.hit_rates, 1))
    summary = (
        f"{'pseudo-' * result.pseudo}perplexity {shown:.2f} on {result.tokens:,} tokens, {result.oov:,} unknown ones "
        f"left out ({result.oov_rate:.2%}){hits and f'; hits: {hits}'}"
    )
    print(json.dumps(asdict(result)) if as_json else summary)


@app.command()
def convert(
    source: Source,
    output: Annotated[Path, typer.Argument(metavar="OUT", help=TABLE_HELP)],
    encoding: Encoding = None,
    quantize: Quantize = False,
) -> None:
    """Write a table in another format."""
    relisten.convert_lm(source, output, encoding=encoding, quantize=quantize)


@app.command()
def mix(
    models: Annotated[list[Path], typer.Argument(metavar="MODEL...", help="Tables, stock, or model folders.")],
    output: TableOutput,
    weights: Weights = None,
    held_out: HeldOut = None,
    quantize: Quantize = False,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Interpolate tables into one, and print the weights."""
    shares = relisten.mix_lm(
        models,
        output,
        weights=_numbers(weights, "--weights"),
        held_out=held_out or None,
        language=None if tokenized else language,
        encoding=encoding,
        quantize=quantize,
    )
    print("\n".join(f"{share:.4f}\t{model}" for share, model in zip(shares, models, strict=True)))


@app.command()
def prune(
    source: Source,
    output: TableOutput,
    threshold: Annotated[
        float | None, typer.Option(help="Drop n-grams that change perplexity by less than this fraction, such as 1e-8.")
    ] = None,
    size: Annotated[int | None, typer.Option(min=1, metavar="N", help="Keep at most this many n-grams in all.")] = None,
    vocabulary: Vocabulary = None,
    max_words: MaxWords = None,
    quantize: Quantize = False,
    encoding: Encoding = None,
) -> None:
    """Drop the n-grams that matter least, or words."""
    relisten.prune_lm(
        source,
        output,
        threshold=threshold,
        size=size,
        vocabulary=vocabulary,
        max_words=max_words,
        encoding=encoding,
        quantize=quantize,
    )


@app.command()
def count(
    texts: Texts,
    output: CountsOutput,
    order: Order = 5,
    memory: Memory = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Write the n-gram counts of text."""
    language_or_none = None if tokenized else language
    relisten.count_ngrams(texts, output, order=order, language=language_or_none, encoding=encoding, memory=memory)


@app.command()
def pool(
    files: Annotated[list[Path], typer.Argument(metavar="COUNTS...", help="Count files.")],
    output: CountsOutput,
    weights: Weights = None,
    encoding: Encoding = None,
) -> None:
    """Add count files up."""
    relisten.pool_counts(files, output, weights=_numbers(weights, "--weights"), encoding=encoding)


@app.command()
def word_pair(
    texts: Texts,
    output: TableOutput,
    floor: Floor = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Write a word-pair grammar, and print how it branches."""
    found = relisten.word_pair_lm(
        texts, output, floor=floor, language=None if tokenized else language, encoding=encoding
    )
    summary = (
        f"{found.words:,} words in {found.pairs:,} pairs; {found.first_words:,} start a sentence and "
        f"{found.last_words:,} end one\nsuccessors per word: mean {found.mean:.1f}, median {found.median:g}, most "
        f"{found.most:,} (after {found.busiest!r}); {dict(found.histogram).get(1, 0) / found.words:.0%} have just one"
    )
    print(json.dumps(asdict(found)) if as_json else summary)


app.command()(individual)
app.command()(hybrid)
app.command()(adapt)
app.command()(segment)
app.command()(kwic)
app.command()(export)


def _numbers(text: str | None, option: str) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise typer.BadParameter("give numbers between commas", param_hint=option) from None
