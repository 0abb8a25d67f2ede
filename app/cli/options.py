"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Texts = Annotated[
    list[Path],
    typer.Argument(metavar="TEXT...", help="Text files, folders or tar archives, compressed or not; - is stdin."),
]
Language = Annotated[Literal["en"], typer.Option(help="Whose normaliser turns the text into spoken words.")]
TextLanguage = Annotated[Literal["en", "vi"], typer.Option(help="Whose normaliser turns the text into spoken words.")]
Tokenized = Annotated[bool, typer.Option("--tokenized", help="Skip the normaliser: take words as they are written.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The text's encoding, if it cannot be told.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Floor = Annotated[
    float | None,
    typer.Option(metavar="SHARE", help="The probability of unseen word pairs: 0 forbids them. Estimated by default."),
]
TABLE_HELP = "The table to write. Its ending picks the format: .arpa, .arpa.gz, .rlm or .lm.bin."
TableOutput = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=TABLE_HELP)]
Order = Annotated[int, typer.Option(min=1, max=9, help="The n-gram length.")]
Quantize = Annotated[bool, typer.Option("--quantize", "--quantise", help="Store an .rlm's scores in 8 to 12 bits.")]
HeldOut = Annotated[list[Path] | None, typer.Option(metavar="TEXT", help="Text to fit the parameters on.")]
