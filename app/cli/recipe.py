"""`recipe`: experiments from scratch."""

from pathlib import Path
from typing import Annotated

import typer

import relisten

app = typer.Typer(help="Run an experiment from scratch, and write a report.", no_args_is_help=True)


@app.command()
def english(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Holds text/, speech/dev/ and speech/test/, or en/ does.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="For the results. A rerun resumes.")],
    jobs: Annotated[int, typer.Option(min=1, help="Decoders to run at once; no more than there are cores.")] = 2,
) -> None:
    """Compare the presets with stock PocketSphinx.

    Use your own text and transcribed speech, or the public set: Project Gutenberg books (collected by S. Lahiri) and
    LibriSpeech dev-clean (openslr.org/12).
    """
    from relisten.recipes.english_report import results_text

    print(results_text(relisten.english_recipe(data, output, jobs=jobs)))
