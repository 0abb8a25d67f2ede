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
