"""Arguments and options that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from relisten.common.errors import InputError
from relisten.lexicon.languages import check_language


def _known_language(code: str) -> str:
    try:
        check_language(code)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None
    return code


Texts = Annotated[
    list[Path],
    typer.Argument(metavar="TEXT...", help="Documents (text, PDF, Word, HTML...), folders or archives; - is stdin."),
]
Language = Annotated[
    str,
    typer.Option(
        metavar="CODE",
        callback=_known_language,
        help="Whose normaliser turns the text into spoken words: en, vi, pt, or a plain one for a code such as de.",
    ),
]
Tokenized = Annotated[bool, typer.Option("--tokenized", help="Skip the normaliser: take words as they are written.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The text's encoding, if it cannot be told.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Floor = Annotated[
    float | None,
    typer.Option(metavar="SHARE", help="The probability of unseen word pairs: 0 forbids them. Estimated by default."),
]
TABLE_HELP = "The n-gram LM to write. Its ending picks the format: .arpa, .arpa.gz, .rlm or .lm.bin."
TableOutput = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=TABLE_HELP)]
Order = Annotated[int, typer.Option(min=1, max=9, help="The n-gram length.")]
Quantize = Annotated[bool, typer.Option("--quantize", "--quantise", help="Store an .rlm's scores in 8 to 12 bits.")]
HeldOut = Annotated[list[Path] | None, typer.Option(metavar="TEXT", help="Text to fit the parameters on.")]
Treebank = Annotated[
    list[Path] | None, typer.Option(metavar="CONLLU", help="To learn the tags from. Without one, classes are induced.")
]
Model = Annotated[
    Path | None, typer.Option(metavar="DIR", help="A folder from `build`. Without it, the stock model serves.")
]
Lm = Annotated[
    Path | None,
    typer.Option(metavar="PATH", help="For pass 2 in place of the model's: an LM file, stock, or a folder from `lm`."),
]
ENGINE_NAMES = (
    "sphinx, whisper-tiny, whisper-base, whisper-small or larger, wav2vec2-base-960h, a Hugging Face id, or a folder"
)
Engine = Annotated[
    str | None, typer.Option(metavar="NAME", help=f"{ENGINE_NAMES}. By default the model's own, or sphinx.")
]
SpokenLanguage = Annotated[
    str | None,
    typer.Option(metavar="CODE", help="The language of the speech, for Whisper without a model. [default: en]"),
]
Threads = Annotated[
    int | None,
    typer.Option(min=1, max=256, help="Whisper's threads for each worker. By default the free cores, up to 3."),
]
Preset = Annotated[Literal["fast", "balanced", "accurate"], typer.Option(help="Speed or accuracy.")]
NoRescore = Annotated[bool, typer.Option("--no-rescore", help="Stop after pass 1.")]
Hotwords = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="Words and phrases to favour, one a line. They may be new.")
]
Boost = Annotated[float, typer.Option(min=0.01, max=100, help="Scales the favour that hotwords get.")]
NoAdapt = Annotated[bool, typer.Option("--no-adapt", help="Never adapt to the speaker.")]


Grammar = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Recognise only these commands: JSGF, or a phrase on each line."),
]
MinConfidence = Annotated[
    float | None,
    typer.Option(min=0, max=1, help="What a command of --grammar needs. Raise it to accept less other speech."),
]
Channel = Annotated[
    str | None,
    typer.Option(metavar="N|each", help="Hear one channel, from 1, or each by itself. By default they are averaged."),
]


def parse_channel(channel: str | None) -> int | str | None:
    """Return the value of `--channel` as the library takes it."""
    if channel is None or channel == "each":
        return channel
    if not re.fullmatch(r"[1-9][0-9]{0,3}", channel):
        raise typer.BadParameter("give a number from 1, which is the left channel, or each", param_hint="--channel")
    return int(channel)


def check_boost(boost: float, hotwords: list[Path] | None) -> None:
    """Refuse `--boost` without `--hotwords`, where it would have no effect."""
    if boost != 1 and not hotwords:
        raise typer.BadParameter("it needs --hotwords", param_hint="--boost")
