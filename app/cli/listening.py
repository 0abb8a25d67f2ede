"""The `listen` command: live speech from a microphone or from stdin."""

import json
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import (
    Boost,
    Channel,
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
from relisten.common.progress import log

_DEFAULT_RATE = 16_000
_DEFAULT_COLUMNS = 80
# A slow machine may fall this far behind before it loses audio. Only what is waiting takes memory.
_BUFFER_S = 3600
# ANSI escape codes.
_CLEAR_LINE = "\r\x1b[K"
_DIM = "\x1b[2m"
_PLAIN = "\x1b[0m"


def listen(
    model: Model = None,
    engine: Engine = None,
    language: SpokenLanguage = None,
    device: Annotated[
        str | None, typer.Option(metavar="NUMBER|NAME", help="The microphone. A part of its name is enough.")
    ] = None,
    list_devices: Annotated[bool, typer.Option("--list-devices", help="List the microphones, and stop.")] = False,
    stdin: Annotated[bool, typer.Option("--stdin", help="Read 16-bit PCM from stdin, raw or as WAV.")] = False,
    rate: Annotated[int | None, typer.Option(min=2000, max=768_000, help="Of raw PCM. [default: 16000]")] = None,
    channels: Annotated[int | None, typer.Option(min=1, max=64, help="Of raw PCM. [default: 1]")] = None,
    output_format: Annotated[
        Literal["text", "json"], typer.Option("--format", help="json has partial lines too, and word times.")
    ] = "text",
    lm: Lm = None,
    preset: Preset = "balanced",
    no_rescore: NoRescore = False,
    hotwords: Hotwords = None,
    boost: Boost = 1.0,
    grammar: Grammar = None,
    min_confidence: MinConfidence = None,
    channel: Channel = None,
    no_adapt: NoAdapt = False,
    threads: Threads = None,
) -> None:
    """Turn speech into text as it is spoken, a line at each pause. Ctrl-C ends it."""
    from relisten.acoustic.capture import Capture, StandardInput
    from relisten.acoustic.channels import check_has_channel

    check_boost(boost, hotwords)
    chosen_channel = parse_channel(channel)
    if stdin and device is not None:
        raise typer.BadParameter("leave out --device or --stdin", param_hint="--device")
    if (rate or channels) and not stdin:
        raise typer.BadParameter("they describe --stdin; a microphone has its own", param_hint="--rate, --channels")
    if list_devices:
        _print_microphones()
        return
    source: Capture
    if stdin:
        source = StandardInput(rate or _DEFAULT_RATE, channels or 1)
    else:
        source = relisten.Microphone(device, buffer_s=_BUFFER_S)
    with source:
        if stdin and chosen_channel not in (None, 1) and source.channels == 1 and not channels:
            raise typer.BadParameter("stdin is mono; for raw PCM, say how many --channels", param_hint="--channel")
        if isinstance(chosen_channel, int):
            check_has_channel(source.name, source.channels, chosen_channel)
        recogniser = relisten.Recogniser(
            model,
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
        )
        with _on_interrupt(source.stop):
            lines = recogniser.stream(source, source.rate, channel=chosen_channel)
            log.info("listening to %s at %d Hz; Ctrl-C ends", source.name, source.rate)
            if output_format == "json":
                _print_json(lines)
            else:
                _print_text(lines, labelled=channel == "each" and source.channels > 1)
    if isinstance(source, relisten.Microphone) and source.overflows:
        log.warning("audio was lost in %d overflow(s)", source.overflows)


def _print_microphones() -> None:
    for device in relisten.microphones():
        default = ", default" if device.default else ""
        print(f"{device.number:3} {device.name}: {device.rate} Hz, {device.channels} channel(s){default}")


@contextmanager
def _on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Within this context, the first Ctrl-C or SIGTERM calls `stop`. A second one has its usual effect."""

    def restore() -> None:
        for number, handler in usual_handlers.items():
            signal.signal(number, handler)

    def interrupted(*_: object) -> None:
        restore()
        stop()

    usual_handlers = {number: signal.signal(number, interrupted) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        restore()


def _print_json(lines: Iterable["relisten.Line"]) -> None:
    """Print a JSON object for each line, partial or final."""
    from relisten.decoder.output.formats import channel_as_json, words_as_json

    for line in lines:
        words = words_as_json(line.words)
        record = {"final": line.final, "text": line.text, "words": words, "start": line.start, "end": line.end}
        print(json.dumps(record | channel_as_json(line.channel)))


def _print_text(lines: Iterable["relisten.Line"], *, labelled: bool) -> None:
    """Print the final lines. On a terminal, the end of the partial one shows on stderr until it is replaced."""
    from relisten.decoder.output.transcript import channel_label

    for line in lines:
        if sys.stderr.isatty():
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or _DEFAULT_COLUMNS
            partial = "" if line.final else line.text[1 - columns :]
            print(f"{_CLEAR_LINE}{_DIM}{partial}{_PLAIN}\r", end="", file=sys.stderr, flush=True)
        if line.final and line.words:
            print(channel_label(line.channel) + line.text if labelled else line.text)
