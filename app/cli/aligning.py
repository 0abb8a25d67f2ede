"""The `align` command."""

from pathlib import Path
from typing import Annotated, Literal, get_args

import typer

import relisten
from relisten.cli.options import Encoding, Engine, SpokenLanguage, Threads
from relisten.common.atomic import check_not_input, write_text
from relisten.common.progress import log

_Format = Literal["text", "tsv", "json", "network", "ctm", "srt", "vtt"]
_DEFAULT_FORMAT = "json"


def align(
    audio: Annotated[Path, typer.Argument(metavar="AUDIO", help="An audio or video file.")],
    text: Annotated[
        Path, typer.Argument(metavar="TEXT", help="What is said in it: text, Word, PDF, subtitles...; - is stdin.")
    ],
    output_format: Annotated[
        _Format | None,
        typer.Option(
            "--format",
            help="json also lists the passages that only the text or the speech has. srt and vtt are subtitles. "
            "By default it follows the ending of --output, or is json.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="The file to write, or a folder for it if it has no ending."
        ),
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder from `build`, for its engine and its pronunciations.")
    ] = None,
    engine: Engine = None,
    language: SpokenLanguage = None,
    channel: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Hear only this channel, counted from 1.")
    ] = None,
    threads: Threads = None,
    encoding: Encoding = None,
) -> None:
    """Give a known transcript its word times, or turn a script into subtitles."""
    from relisten.decoder.output.formats import find_format

    if output == Path("-"):
        output = None
    if output and (output.is_dir() or not (output.suffix or output.exists())):
        output /= audio.stem + find_format(output_format or _DEFAULT_FORMAT).ending
    if output:
        check_not_input(output, [audio, text])
    transcript = relisten.align(
        audio, text, model, engine=engine, language=language, channel=channel, threads=threads, encoding=encoding
    )
    result = relisten.format_transcript(transcript, output_format or _format_for(output), file=audio)
    if output:
        write_text(output, result)
        log.info("%s holds the alignment", output)
    else:
        print(result, end="")


def _format_for(output: Path | None) -> str:
    """Return the format with the longest ending that the file's name has."""
    from relisten.decoder.output.formats import find_format

    endings = {name: find_format(name).ending for name in get_args(_Format)}
    fitting = [name for name, ending in endings.items() if output and output.name.lower().endswith(ending)]
    return max(fitting, key=lambda name: len(endings[name]), default=_DEFAULT_FORMAT)
