"""The `lm` group of commands, and its n-gram toolkit. Each command passes its options to one public function."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import relisten
from relisten.cli.hybrid import adapt, hybrid
from relisten.cli.individual import export, individual
from relisten.cli.lm_results import (
    branching_as_json,
    describe_branching,
    describe_perplexity,
    describe_sentence,
    perplexity_as_json,
)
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
InputLm = Annotated[Path, typer.Argument(metavar="IN", help="An n-gram LM's file, a model folder, or stock.")]
CountsOutput = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The count file; .gz compresses.")]
Memory = Annotated[
    str | None, typer.Option(metavar="SIZE", help="A memory limit, such as 1G. The rest spills to disk.")
]
Vocabulary = Annotated[Path | None, typer.Option(metavar="FILE", help="A list of the words to keep.")]
MaxWords = Annotated[int | None, typer.Option(min=1, metavar="N", help="Keep only the commonest words.")]
InputWeights = Annotated[
    str | None, typer.Option(metavar="W,W...", help="A weight for each input, separated by commas.")
]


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
    """Estimate an n-gram LM from text or counts."""
    relisten.train_lm(
        texts,
        output,
        order=order,
        language=None if tokenized else language,
        encoding=encoding,
        smoothing=smoothing,
        discount=discount,
        cutoffs=_parse_numbers(cutoffs, "--cutoffs") or (),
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
    model: Annotated[
        Path, typer.Argument(metavar="MODEL", help="An n-gram LM's file, a folder from `build` or `lm`, or stock.")
    ],
    texts: Texts,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
    as_json: Json = False,
    sentences: Annotated[
        bool,
        typer.Option(
            "--sentences", help="Print each sentence's log10 probability, perplexity, tokens, OOVs and words."
        ),
    ] = False,
) -> None:
    """Measure how well a model predicts text."""
    if sentences:
        for score in relisten.sentence_scores(
            model, texts, language=None if tokenized else language, encoding=encoding
        ):
            print(json.dumps(asdict(score)) if as_json else describe_sentence(score))
        return
    result = relisten.perplexity(model, texts, language=None if tokenized else language, encoding=encoding)
    print(json.dumps(perplexity_as_json(result)) if as_json else describe_perplexity(result))


@app.command()
def convert(
    source: InputLm,
    output: Annotated[Path, typer.Argument(metavar="OUT", help=TABLE_HELP)],
    encoding: Encoding = None,
    quantize: Quantize = False,
) -> None:
    """Write an n-gram LM in another format."""
    relisten.convert_lm(source, output, encoding=encoding, quantize=quantize)


@app.command()
def mix(
    models: Annotated[
        list[Path], typer.Argument(metavar="MODEL...", help="Files of n-gram LMs, model folders, or stock.")
    ],
    output: TableOutput,
    weights: InputWeights = None,
    held_out: HeldOut = None,
    quantize: Quantize = False,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Interpolate n-gram LMs into one, and print the interpolation weights."""
    interpolation_weights = relisten.mix_lm(
        models,
        output,
        weights=_parse_numbers(weights, "--weights"),
        held_out=held_out or None,
        language=None if tokenized else language,
        encoding=encoding,
        quantize=quantize,
    )
    for weight, model in zip(interpolation_weights, models, strict=True):
        print(f"{weight:.4f}\t{model}")


@app.command()
def prune(
    source: InputLm,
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
    """Shrink an n-gram LM by dropping the n-grams that matter least, or words."""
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
    relisten.count_ngrams(
        texts, output, order=order, language=None if tokenized else language, encoding=encoding, memory=memory
    )


@app.command()
def pool(
    files: Annotated[list[Path], typer.Argument(metavar="COUNTS...", help="Count files.")],
    output: CountsOutput,
    weights: InputWeights = None,
    encoding: Encoding = None,
) -> None:
    """Add up count files into one."""
    relisten.pool_counts(files, output, weights=_parse_numbers(weights, "--weights"), encoding=encoding)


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
    """Write a word-pair grammar, and print its branching statistics."""
    branching = relisten.word_pair_lm(
        texts, output, floor=floor, language=None if tokenized else language, encoding=encoding
    )
    print(json.dumps(branching_as_json(branching)) if as_json else describe_branching(branching))


app.command()(individual)
app.command()(hybrid)
app.command()(adapt)
app.command()(segment)
app.command()(kwic)
app.command()(export)


def _parse_numbers(text: str | None, option: str) -> list[float] | None:
    """Parse the value of an `option` that takes a list of numbers, if it was given."""
    if text is None:
        return None
    try:
        return [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise typer.BadParameter("give numbers between commas", param_hint=option) from None
