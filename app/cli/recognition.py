"""`demo`, `build` and `transcribe`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Encoding, Floor, Language, Texts
from relisten.common.progress import log, some, track


def demo() -> None:
    """Transcribe a bundled synthetic clip, and show both passes."""
    result = relisten.demo()
    print(f"spoken (synthetic voice)  {result.spoken}")
    print(f"stock model               {result.stock}")
    print(f"pass 1, the text's 3-gram {result.first_pass}")
    print(f"pass 2, the text's 5-gram {result.second_pass}")


def build(
    texts: Texts,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The model folder to write.")],
    language: Language = "en",
    base: Annotated[
        str, typer.Option(metavar="none", help="The model to start from: none uses the text alone.")
    ] = "none",
    order: Annotated[int, typer.Option(min=1, max=9, help="The n-gram length for pass 2.")] = 5,
    first_pass: Annotated[
        Literal["unigram", "word-pair", "bigram", "trigram"], typer.Option(help="The model for pass 1.")
    ] = "trigram",
    floor: Floor = None,
    encoding: Encoding = None,
) -> None:
    """Make a model folder from text."""
    summary = relisten.build(
        texts, output, language=language, base=base, order=order, encoding=encoding, first_pass=first_pass, floor=floor
    )
    log.info("wrote %s: a vocabulary of %s from %s words", output, f"{summary.vocabulary:,}", f"{summary.words:,}")


def transcribe(
    audio: Annotated[
        list[Path], typer.Argument(metavar="AUDIO_OR_FOLDER...", help="Audio or video files, or folders.")
    ],
    model: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder from `build`. Without it, the stock model serves.")
    ] = None,
    lm: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An ARPA, .rlm or KenLM table for pass 2, in place of the model's."),
    ] = None,
    preset: Annotated[Literal["fast", "balanced", "accurate"], typer.Option(help="Speed or accuracy.")] = "balanced",
    no_rescore: Annotated[bool, typer.Option("--no-rescore", help="Stop after pass 1.")] = False,
    output_format: Annotated[
        Literal["text", "tsv", "json"], typer.Option("--format", help="tsv adds the file's stem, json word times.")
    ] = "text",
    alternatives: Annotated[int, typer.Option(min=0, max=1000, help="Runners-up to list, with --format json.")] = 0,
) -> None:
    """Turn speech into text, a line for each file."""
    from relisten.acoustic.audio import find_audio
    from relisten.decoder.output_formats import FORMATS

    if alternatives and (output_format != "json" or (model or lm) is None or no_rescore):
        raise typer.BadParameter("it needs --format json, and pass 2 with a --model", param_hint="--alternatives")
    files = find_audio(audio)
    repeated = [stem for stem, count in Counter(file.stem for file in files).items() if count > 1]
    if repeated and output_format == "tsv":
        log.warning("several files share an id, which --format json would tell apart: %s", some(repeated))
    recogniser = relisten.Recogniser(model, preset=preset, rescore=not no_rescore, lm=lm)
    failed = False
    for file in track(files, "Transcribing"):
        try:
            print(FORMATS[output_format](file, recogniser.transcribe(file, alternatives=alternatives)))
        except relisten.InputError as error:
            log.error("%s", error)
            failed = True
    if failed:
        raise typer.Exit(1)
