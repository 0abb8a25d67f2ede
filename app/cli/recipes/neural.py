"""The recipes that measure the neural engines, and the plugins for other recognisers."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from relisten.cli.options import Preset
from relisten.cli.recipes.group import Jobs, Output, Part, Peer, PeerModel, app, run_and_print


@app.command()
def fields(
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="Holds text/ and speech/ with its transcripts.tsv, or such folders.")
    ],
    output: Output,
    engine: Annotated[str, typer.Option(metavar="NAME", help="The recogniser, as for `build`.")] = "whisper-base",
    part: Annotated[Literal["dev", "test"], typer.Option(help="Which speech to score, where there are two.")] = "test",
    field: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Measure only this field's folder.")] = None,
    preset: Preset = "balanced",
    language: Annotated[str, typer.Option(metavar="CODE", help="The language of the text and the speech.")] = "en",
    extra: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Also measure: sizes, other-text, absent-hotwords, hotwords, peer-hotwords, or all."
        ),
    ] = None,
    speech: Annotated[
        list[Path] | None, typer.Option(metavar="DIR", help="More transcribed speech, to decode with no text.")
    ] = None,
    peer: Peer = None,
    peer_model: PeerModel = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=PATH", help="A system's transcripts. {field} in the path is each field's name."),
    ] = None,
    jobs: Jobs = 2,
) -> None:
    """Show what your field's text gains: errors and terms with and without it, and each passage that changed.

    Use your own text and transcribed speech, or the public set: The Ur-Quan Masters (Toys for Bob), interviews by
    Fareez et al. (Scientific Data 9, 313) and PriMock57 (Papadopoulos Korfiatis et al.).
    """
    run_and_print(
        "fields",
        data,
        output,
        engine=engine,
        part=part,
        field=field or (),
        preset=preset,
        language=language,
        extra=extra or (),
        speech=speech or (),
        peer=peer,
        peer_model=peer_model,
        compare=compare or (),
        jobs=jobs,
    )


@app.command()
def speed(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The public data, with fields/clinic/ and en/.")],
    output: Output,
    engine: Annotated[str, typer.Option(metavar="NAME", help="The Whisper model, as for `build`.")] = "whisper-base",
    part: Annotated[Literal["dev", "test"], typer.Option(help="Which speech to use.")] = "test",
    row: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Measure only: long, clips, wall, live, memory, start, presets or roofline."),
    ] = None,
    skip: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Do not measure this row.")] = None,
    minutes: Annotated[float | None, typer.Option(help="About how much audio a row takes. By default all.")] = None,
    memory_minutes: Annotated[float, typer.Option(help="The length of the memory row's long recording.")] = 60.0,
    peer: Peer = None,
    peer_model: PeerModel = None,
) -> None:
    """Time Whisper beside faster-whisper: CPU, wall time, live delay, memory, start-up and the presets.

    The report keeps the rows of earlier runs. The speech is interviews by Fareez et al. (Scientific Data 9, 313), and
    LibriSpeech (Panayotov et al.).
    """
    run_and_print(
        "speed",
        data,
        output,
        engine=engine,
        part=part,
        row=row or (),
        skip=skip or (),
        minutes=minutes,
        memory_minutes=memory_minutes,
        peer=peer,
        peer_model=peer_model,
    )


@app.command()
def languages(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The public data, with vi/ and pt/.")],
    output: Output,
    engine: Annotated[str, typer.Option(metavar="NAME", help="The Whisper model, as for `build`.")] = "whisper-small",
    part: Part = "test",
    language: Annotated[list[str] | None, typer.Option(metavar="CODE", help="Measure only vi, or only pt.")] = None,
) -> None:
    """Show what text gains in Vietnamese and Portuguese: Whisper's errors with and without it.

    The data is VNTC's news, the FPT Open Speech Dataset (doi:10.17632/k9sxg2twv4.4), VIVOS, UD Portuguese-Bosque, the
    Diário da Assembleia da República and Mozilla Common Voice.
    """
    run_and_print("languages", data, output, engine=engine, part=part, language=language or ())


@app.command()
def wav2vec2(
    data: Annotated[Path, typer.Option(metavar="DIR", help="One English field, as for `recipe fields`.")],
    output: Output,
    engine: Annotated[str, typer.Option(metavar="NAME", help="The network, as for `build`.")] = "wav2vec2-base-960h",
    part: Part = "test",
    minutes: Annotated[float | None, typer.Option(help="About how much audio to take. By default all.")] = None,
    peer: Annotated[
        Path | None, typer.Option(metavar="PYTHON", help="That of a venv with torch, transformers, pyctcdecode, kenlm.")
    ] = None,
) -> None:
    """Time the CTC engine beside transformers with pyctcdecode, and count the errors of each."""
    run_and_print("wav2vec2", data, output, engine=engine, part=part, minutes=minutes, peer=peer)


@app.command()
def ctc(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Holds CTC scores with their labels, or the public data.")],
    output: Output,
    lm: Annotated[Path, typer.Option(metavar="FILE", help="A table of order 2 to 6.")] = Path("stock"),
    peers: Annotated[
        Path | None, typer.Option(metavar="PYTHON", help="That of a venv with pyctcdecode, kenlm and flashlight-text.")
    ] = None,
) -> None:
    """Time the CTC decoder beside pyctcdecode and flashlight-text, and score what each finds.

    Use your own logits, or the public ones, which are pyctcdecode's sample (github.com/kensho-technologies).
    """
    run_and_print("ctc", data, output, lm=lm, peers=peers)


@app.command()
def plugins(
    data: Annotated[Path, typer.Option(metavar="DIR", help="One English field, as for `recipe fields`.")],
    output: Output,
    part: Annotated[Literal["dev", "test"], typer.Option(help="Which speech to score, where there are two.")] = "test",
    faster_whisper: Annotated[
        str | None, typer.Option(metavar="NAME", help="Prompt faster-whisper, with this model or folder.")
    ] = None,
    transformers: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fuse in transformers, with this Whisper model.")
    ] = None,
    first: Annotated[
        Path | None, typer.Option(metavar="FILE", help="faster-whisper's unprompted transcripts, if they are ready.")
    ] = None,
    every: Annotated[int, typer.Option(min=1, metavar="N", help="Decode only one recording in so many.")] = 1,
) -> None:
    """Measure the plugins in the recognisers that are installed here, and time sentence scoring beside KenLM."""
    options = {"faster_whisper": faster_whisper, "transformers": transformers, "first": first, "every": every}
    run_and_print("plugins", data, output, part=part, **options)
