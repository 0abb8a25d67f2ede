"""The `relisten recipe` group, the options that its commands share, and how a command runs its recipe."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten

app = typer.Typer(help="Run an experiment from scratch, and write a report.", no_args_is_help=True)

Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="For the results. A rerun resumes.")]
Jobs = Annotated[int, typer.Option(min=1, help="Decoders to run at once; no more than there are cores.")]
Peer = Annotated[
    Path | None, typer.Option(metavar="PYTHON", help="That of a venv with faster-whisper, to compare with.")
]
PeerModel = Annotated[
    str | None, typer.Option(metavar="NAME", help="faster-whisper's model or folder. By default the engine's size.")
]
Part = Annotated[Literal["dev", "test"], typer.Option(help="Which speech to use.")]
Splits = Annotated[Path, typer.Option(metavar="DIR", help="Holds train/, dev/ and test/, or the public data.")]


def run_and_print(name: str, data: Path, output: Path, **options: object) -> None:
    """Run a recipe, and print its report's summary and tables."""
    from relisten.recipes.harness.running import report_of

    results = relisten.recipe(name, data, output, **options)
    print(report_of(name, results).as_text())
