"""The `acoustic` group of commands, which trains acoustic models for PocketSphinx."""

from pathlib import Path
from typing import Annotated

import typer

import relisten
from relisten.cli.options import Encoding, Language
from relisten.common.progress import log

_SECONDS_PER_HOUR = 3600

app = typer.Typer(help="Train acoustic models.", no_args_is_help=True)


@app.command()
def train(
    corpus: Annotated[
        Path,
        typer.Argument(metavar="CORPUS", help="A folder of recordings and transcripts, or a table of path and text."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    language: Language = "en",
    units: Annotated[str | None, typer.Option(metavar="NAME", help="The phone set, as in `lexicon generate`.")] = None,
    states: Annotated[
        int | None, typer.Option(min=1, help="The number of tied states. By default it grows with the corpus.")
    ] = None,
    gaussians: Annotated[int, typer.Option(min=1, max=64, help="The number of Gaussians in each state.")] = 8,
    speed: Annotated[
        list[float] | None, typer.Option(min=0.5, max=2, help="Use each recording at this speed; repeat for more.")
    ] = None,
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", min=1, help="The number of processes, at most one for each core.")
    ] = 2,
    encoding: Encoding = None,
) -> None:
    """Make an acoustic model for `build --acoustic` from transcribed speech. It needs sphinxtrain."""
    trained = relisten.train_acoustic(
        corpus,
        output,
        language=language,
        units=units,
        states=states,
        gaussians=gaussians,
        speeds=speed or (1.0,),
        jobs=jobs,
        encoding=encoding,
    )
    hours = trained.seconds / _SECONDS_PER_HOUR
    log.info("wrote %s: %s tied states from %.1f hours of speech", output, f"{trained.states:,}", hours)
