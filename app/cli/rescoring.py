"""The `rescore` and `tune` commands."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Boost, Encoding, Engine, Hotwords, Language, Lm, Preset, Tokenized, check_boost
from relisten.cli.outcomes import print_outcomes

Words = Annotated[Path | None, typer.Option(metavar="FILE", help="Kaldi's words.txt, if it is not beside the archive.")]
Labels = Annotated[Path | None, typer.Option(metavar="FILE", help="The labels of CTC scores: JSON, or one a line.")]
OldLm = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The LM that made the lattices, to take out of their scores.")
]
Scores = Annotated[
    Literal["sum", "mean", "probability"] | None,
    typer.Option(help="What an n-best list's scores are: sums or means of log probabilities, or probabilities."),
]
# The flag of `rescore` for each of the tuned weights.
_WEIGHT_FLAGS = {"language": "--lm-weight", "word": "--word-bonus", "unknown": "--unknown", "keep": "--keep"}


def rescore(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Lattices, n-best lists, CTC scores, Whisper's JSON, or folders."),
    ],
    model: Annotated[Path | None, typer.Option(metavar="DIR", help="A folder from `build`.")] = None,
    lm: Lm = None,
    hotwords: Hotwords = None,
    boost: Boost = 1.0,
    old_lm: OldLm = None,
    words: Words = None,
    labels: Labels = None,
    scores: Scores = None,
    output_format: Annotated[
        Literal["text", "tsv", "json", "network", "ctm", "srt", "vtt", "nbest", "slf", "kaldi", "svg"],
        typer.Option("--format", help="As in `transcribe`; or the rescored list, lattice, or a picture of it."),
    ] = "text",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Write a file for each recording there.")
    ] = None,
    alternatives: Annotated[int, typer.Option(min=0, max=1000, help="Further hypotheses, for json or nbest.")] = 0,
    lm_weight: Annotated[float | None, typer.Option(metavar="X", help="Scales the language scores.")] = None,
    word_bonus: Annotated[float | None, typer.Option(metavar="X", help="Is added for each word.")] = None,
    unknown: Annotated[
        float | None, typer.Option(metavar="X", help="Is added to the log probability of a word that the model lacks.")
    ] = None,
    keep: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The interpolation weight of a lattice's old LM scores: 0 replaces them."),
    ] = None,
    beam: Annotated[int, typer.Option(min=1, max=10_000, help="The most hypotheses in a frame of CTC scores.")] = 100,
    frame_shift: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="By default 0.01 for Kaldi, and 0.02 for CTC.")
    ] = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Apply a model to another recogniser's output. With no model, its own scores decide."""
    if alternatives and output_format not in ("json", "network", "nbest"):
        raise typer.BadParameter("it needs --format json or nbest", param_hint="--alternatives")
    check_boost(boost, hotwords)
    outcomes = relisten.rescore(
        files,
        model,
        lm=lm,
        old_lm=old_lm,
        words=words,
        labels=labels,
        output=output,
        format=output_format,
        alternatives=alternatives,
        lm_weight=lm_weight,
        word_bonus=word_bonus,
        unknown=unknown,
        keep=keep,
        beam=beam,
        frame_shift=frame_shift,
        language=None if tokenized else language,
        encoding=encoding,
        scores=scores,
        hotwords=hotwords or None,
        boost=boost,
    )
    print_outcomes(outcomes, output)


def tune(
    corpus: Annotated[
        list[Path],
        typer.Argument(metavar="CORPUS...", help="A folder of recordings with transcripts, or what `rescore` takes."),
    ],
    model: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder from `build`. Its weights are replaced.")
    ] = None,
    engine: Engine = None,
    preset: Preset = "balanced",
    references: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The transcripts, if they are not in the folder or in NAME.ref.")
    ] = None,
    lm: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="An n-gram LM in place of --model. The weights are only printed."),
    ] = None,
    old_lm: OldLm = None,
    words: Words = None,
    labels: Labels = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Fit a model's weights to transcribed speech or another recogniser's output, and store them."""
    if not (model or lm):
        raise typer.BadParameter("give it, or --lm", param_hint="--model")
    result = relisten.tune(
        corpus,
        model,
        engine=engine,
        preset=preset,
        references=references,
        lm=lm,
        old_lm=old_lm,
        words=words,
        labels=labels,
        language=None if tokenized else language,
        encoding=encoding,
    )
    _print_tuning(result, as_flags=bool(lm))


def _print_tuning(result: "relisten.Tuning", *, as_flags: bool) -> None:
    """Print the gain, and the weights: as flags for `rescore`, or as they are stored in the model folder."""
    held_out = "" if result.held_out is None else f", {result.held_out:.2%} on parts held out of the search"
    print(f"WER {result.before:.2%} before, {result.after:.2%} after{held_out}")
    if as_flags:
        print("give `rescore`:", *(f"{flag}={result.weights[name]:g}" for name, flag in _WEIGHT_FLAGS.items()))
    else:
        weights = ", ".join(f"{name} {json.dumps(value)}" for name, value in result.weights.items())
        print(f"{'stored' if result.after < result.before else 'kept'}: {weights}")
