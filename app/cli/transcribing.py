"""The `transcribe` command."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import (
    Boost,
    Channel,
    Encoding,
    Engine,
    Grammar,
    Hotwords,
    Lm,
    MinConfidence,
    Model,
    NoAdapt,
    NoRescore,
    Preset,
    SpokenLanguage,
    Threads,
    check_boost,
    parse_channel,
)
from relisten.cli.outcomes import print_outcomes


def transcribe(
    audio: Annotated[
        list[Path],
        typer.Argument(
            metavar="AUDIO_OR_FOLDER...", help="Audio or video files, folders, or manifests that list files."
        ),
    ],
    model: Model = None,
    engine: Engine = None,
    language: SpokenLanguage = None,
    lm: Lm = None,
    preset: Preset = "balanced",
    no_rescore: NoRescore = False,
    output_format: Annotated[
        Literal["text", "tsv", "json", "network", "ctm", "srt", "vtt"],
        typer.Option(
            "--format",
            help="tsv adds the file's stem, json and ctm word times and confidences, network competing words. "
            "srt and vtt are subtitles.",
        ),
    ] = "text",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write a file for each recording there. A rerun resumes."),
    ] = None,
    lattices: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the lattices of pass 1 there, for `rescore`.")
    ] = None,
    jobs: Annotated[int, typer.Option("--jobs", "-j", min=1, help="Worker processes; no more than cores.")] = 1,
    threads: Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster, which sees the same files.")
    ] = None,
    alternatives: Annotated[
        int, typer.Option(min=0, max=1000, help="N-best hypotheses to list, with --format json.")
    ] = 0,
    hotwords: Hotwords = None,
    boost: Boost = 1.0,
    grammar: Grammar = None,
    min_confidence: MinConfidence = None,
    channel: Channel = None,
    continuous: Annotated[
        bool, typer.Option("--continuous", help="Take each folder's files as one recording: one speaker, one subject.")
    ] = False,
    no_adapt: NoAdapt = False,
    encoding: Encoding = None,
) -> None:
    """Turn recordings of any length into text or subtitles."""
    # Only PocketSphinx's lattices need a language model to give alternatives. A folder's own engine is not known yet.
    may_be_neural = engine != "sphinx" and bool(engine or model)
    has_second_pass = may_be_neural or (bool(model or lm or hotwords) and not no_rescore)
    if not grammar:  # the library says what a grammar rules out
        _check_format(output_format, alternatives, has_second_pass=has_second_pass)
    if scheduler and jobs > 1:
        raise typer.BadParameter("with --scheduler, the cluster's threads are the workers", param_hint="--jobs")
    check_boost(boost, hotwords)
    outcomes = relisten.transcribe_each(
        audio,
        model,
        output=output,
        format=output_format,
        jobs=jobs,
        scheduler=scheduler,
        alternatives=alternatives,
        continuous=continuous,
        encoding=encoding,
        preset=preset,
        rescore=not no_rescore,
        lm=lm,
        hotwords=hotwords,
        boost=boost,
        adapt=not no_adapt,
        engine=engine,
        language=language,
        threads=threads,
        grammar=grammar,
        min_confidence=min_confidence,
        channel=parse_channel(channel),
        lattices=lattices,
    )
    print_outcomes(outcomes, output)


def _check_format(output_format: str, alternatives: int, *, has_second_pass: bool) -> None:
    """Refuse alternatives and confusion networks where there would be none, or no place for them in the output."""
    if alternatives and not (has_second_pass and output_format in ("json", "network")):
        raise typer.BadParameter(
            "it needs --format json, and pass 2: a --model, or --lm stock", param_hint="--alternatives"
        )
    if output_format == "network" and not has_second_pass:
        raise typer.BadParameter(
            "a network comes from pass 2, which needs a --model, or --lm stock", param_hint="--format"
        )
