"""`demo`, `build`, `transcribe` and `tune`."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Encoding, Floor, Language, Texts
from relisten.common.progress import log, some, track

Preset = Annotated[Literal["fast", "balanced", "accurate"], typer.Option(help="Speed or accuracy.")]


def demo() -> None:
    """Transcribe a bundled synthetic clip, before and after a paragraph of related text."""
    result = relisten.demo()
    print(f"{result.text}\n")
    print(f"spoken (synthetic voice)  {result.spoken}")
    print(f"before that paragraph     {result.stock}")
    print(f"after it, pass 1 alone    {result.first_pass}")
    print(f"after it, both passes     {result.second_pass}")


def build(
    texts: Texts,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The model folder to write.")],
    language: Language = "en",
    base: Annotated[
        str, typer.Option(metavar="stock|none|DIR", help="The model to mix the text with; none uses the text alone.")
    ] = "stock",
    weight: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The text's weight beside the base. Fitted by default.")
    ] = None,
    words: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="More words, one a line, with or without pronunciations.")
    ] = None,
    no_guess: Annotated[
        bool, typer.Option("--no-guess", help="Leave out the text's words that the dictionary lacks.")
    ] = False,
    order: Annotated[int, typer.Option(min=1, max=9, help="The n-gram length for pass 2.")] = 5,
    first_pass: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="For pass 1: unigram, word-pair, bigram, trigram, or a table.")
    ] = "trigram",
    second_pass: Annotated[
        Literal["ngram", "individual"], typer.Option(help="individual also heeds the words around each word.")
    ] = "ngram",
    floor: Floor = None,
    encoding: Encoding = None,
) -> None:
    """Make a model folder from text."""
    summary = relisten.build(
        texts,
        output,
        language=language,
        base=base,
        order=order,
        encoding=encoding,
        first_pass=first_pass,
        second_pass=second_pass,
        floor=floor,
        words=words,
        weight=weight,
        guess=not no_guess,
    )
    sizes = f"a vocabulary of {summary.vocabulary:,} from {summary.words:,} words"
    log.info("wrote %s: %s%s", output, sizes, f", at a weight of {summary.weight:.2g}" if summary.weight < 1 else "")


def transcribe(
    audio: Annotated[
        list[Path], typer.Argument(metavar="AUDIO_OR_FOLDER...", help="Audio or video files, or folders.")
    ],
    model: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder from `build`. Without it, the stock model serves.")
    ] = None,
    lm: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="For pass 2 in place of the model's: a table, stock, or an `lm individual` folder."
        ),
    ] = None,
    preset: Preset = "balanced",
    no_rescore: Annotated[bool, typer.Option("--no-rescore", help="Stop after pass 1.")] = False,
    output_format: Annotated[
        Literal["text", "tsv", "json", "network"],
        typer.Option(
            "--format", help="tsv adds the file's stem, json word times and confidences, network rival words."
        ),
    ] = "text",
    alternatives: Annotated[int, typer.Option(min=0, max=1000, help="Runners-up to list, with --format json.")] = 0,
    hotwords: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Words and phrases to favour, one a line. They may be new."),
    ] = None,
    boost: Annotated[float, typer.Option(min=0.01, max=100, help="Scales the favour that hotwords get.")] = 1.0,
    continuous: Annotated[
        bool, typer.Option("--continuous", help="Take each folder's files as one recording: one speaker, one subject.")
    ] = False,
    no_adapt: Annotated[bool, typer.Option("--no-adapt", help="Never adapt to the speaker.")] = False,
) -> None:
    """Turn speech into text, a line for each file."""
    from relisten.acoustic.audio import find_audio
    from relisten.decoder.output_formats import FORMATS

    rescored = (model or lm or hotwords) and not no_rescore
    if alternatives and not (rescored and output_format in ("json", "network")):
        raise typer.BadParameter(
            "it needs --format json, and pass 2: a --model, or --lm stock", param_hint="--alternatives"
        )
    if output_format == "network" and not rescored:
        raise typer.BadParameter(
            "a network comes from pass 2, which needs a --model, or --lm stock", param_hint="--format"
        )
    if boost != 1 and not hotwords:
        raise typer.BadParameter("it needs --hotwords", param_hint="--boost")
    files = find_audio(audio)
    repeated = [stem for stem, count in Counter(file.stem for file in files).items() if count > 1]
    if repeated and output_format == "tsv":
        log.warning("several files share an id, which --format json would tell apart: %s", some(repeated))
    recogniser = relisten.Recogniser(
        model, preset=preset, rescore=not no_rescore, lm=lm, hotwords=hotwords, boost=boost, adapt=not no_adapt
    )
    failed, previous = False, None
    for file in track(files, "Transcribing"):
        follows, previous = continuous and file.parent == previous, file.parent
        try:
            transcript = recogniser.transcribe(file, alternatives=alternatives, continuous=follows)
            print(FORMATS[output_format](file, transcript))
        except relisten.InputError as error:
            log.error("%s", error)
            failed = True
    if failed:
        raise typer.Exit(1)


def tune(
    corpus: Annotated[Path, typer.Argument(metavar="CORPUS", help="A folder of recordings with their transcripts.")],
    model: Annotated[Path, typer.Option(metavar="DIR", help="A folder from `build`. Its weights are replaced.")],
    preset: Preset = "balanced",
) -> None:
    """Fit a model's weights to transcribed speech, and store them."""
    result = relisten.tune(corpus, model, preset=preset)
    held_out = "" if result.held_out is None else f", {result.held_out:.2%} on parts held out of the search"
    print(f"WER {result.before:.2%} before, {result.after:.2%} after{held_out}")
    weights = ", ".join(f"{name} {json.dumps(value)}" for name, value in result.weights.items())
    print(f"{'stored' if result.after < result.before else 'kept'}: {weights}")
