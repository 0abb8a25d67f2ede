"""The `lexicon` group of commands, which generate and check pronunciation lexicons."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Encoding, Language
from relisten.common.progress import first_few, log

app = typer.Typer(help="Generate and check pronunciation lexicons.", no_args_is_help=True)


@app.command()
def generate(
    words: Annotated[
        Path | None,
        typer.Argument(
            metavar="[WORDS]", help="A word on each line; - is stdin. Without it, every Vietnamese syllable."
        ),
    ] = None,
    language: Language = "en",
    units: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="vi: tonal, vniph, ipa or ipa-south. pt: ipa, abcp, syllable or visyllable. The first is the default.",
        ),
    ] = None,
    output_format: Annotated[
        Literal["sphinx", "kaldi"],
        typer.Option("--format", help="kaldi is lexicon.txt, which does not number variants as word(2)."),
    ] = "sphinx",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file instead of stdout.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Print each word with its phones."""
    from relisten.lexicon.pronunciation.dictionary import format_dictionary

    lexicon = relisten.generate_lexicon(
        words, output, language=language, units=units, format=output_format, encoding=encoding
    )
    if not output:
        print(format_dictionary(lexicon, output_format), end="")


@app.command()
def check(
    lexicon: Annotated[Path, typer.Argument(metavar="LEXICON", help="A Sphinx dictionary or a Kaldi lexicon.txt.")],
    acoustic: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A PocketSphinx acoustic model. The default is the English one.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Name the phones that an acoustic model lacks, and the words that use them."""
    missing_phones = relisten.check_lexicon(lexicon, acoustic, encoding=encoding)
    for phone, words in missing_phones.items():
        print(f"{phone}\t{first_few(words)}")
    if missing_phones:
        raise relisten.InputError(
            f"{lexicon}: the model lacks {len(missing_phones)} of its phones; use the model's own units"
        )
    log.info("%s: the model has all its phones", lexicon)
