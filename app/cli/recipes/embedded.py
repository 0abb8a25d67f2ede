"""The recipes that measure the embedded engine, PocketSphinx, and the tasks that it is the default for."""

from pathlib import Path
from typing import Annotated

import typer

from relisten.cli.recipes.group import Jobs, Output, Part, app, run_and_print

Engine = Annotated[str, typer.Option(metavar="NAME", help="The recogniser, as for `build`.")]


@app.command()
def english(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Holds text/, speech/dev/ and speech/test/, or en/ does.")],
    output: Output,
    jobs: Jobs = 2,
) -> None:
    """Compare the presets with stock PocketSphinx, and the four first passes.

    Use your own text and transcribed speech, or the public set: Project Gutenberg books (collected by S. Lahiri) and
    LibriSpeech dev-clean (openslr.org/12).
    """
    run_and_print("english", data, output, jobs=jobs)


@app.command()
def adaptation(
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="Holds text/test-related.txt and speech/test/, or en/ does.")
    ],
    output: Output,
    jobs: Jobs = 2,
) -> None:
    """Measure what a little text, hotwords and speaker adaptation gain.

    Use your own text and transcribed speech, or the public set: LibriSpeech dev-clean (openslr.org/12), Project
    Gutenberg books (collected by S. Lahiri) and ATIS (from HyPoradise).
    """
    run_and_print("adaptation", data, output, jobs=jobs)


@app.command()
def streaming(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Holds text/ and speech/test/, or en/ does.")],
    output: Output,
    model: Annotated[Path | None, typer.Option(metavar="DIR", help="Measure this model, and build none.")] = None,
    hours: Annotated[float, typer.Option(min=0.001, max=24, help="The length of the long recording.")] = 3.0,
) -> None:
    """Measure live recognition, long recordings and batches. It needs PulseAudio, and an idle machine.

    Use your own text and transcribed speech, or the public set: Project Gutenberg books (collected by S. Lahiri) and
    LibriSpeech dev-clean (openslr.org/12).
    """
    run_and_print("streaming", data, output, model=model, hours=hours)


@app.command()
def lexicons(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Holds vi/ or pt/, with reference pronunciations.")],
    output: Output,
) -> None:
    """Compare the generated pronunciations with published ones.

    Use your own references, or the public set: Wiktionary through WikiPron (github.com/CUNY-CL/wikipron), the Portal
    da Língua Portuguesa through tugalex, and Vietnamese news from VNTC (github.com/duyvuleo/VNTC).
    """
    run_and_print("lexicons", data, output)


@app.command()
def vietnamese(
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="Holds train/, dev/, test/ and speech/, or the public data.")
    ],
    output: Output,
    jobs: Jobs = 2,
) -> None:
    """Train a Vietnamese recogniser, and compare its phones and its language models. It needs sphinxtrain.

    Use your own text and transcribed speech, or the public set: news from VNTC (github.com/duyvuleo/VNTC), the FPT
    Open Speech Dataset (doi:10.17632/k9sxg2twv4.4) and VIVOS.
    """
    run_and_print("vietnamese", data, output, jobs=jobs)


@app.command()
def commands(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The public data, or its en/speech/.")],
    output: Output,
    engine: Engine = "sphinx",
    part: Part = "test",
) -> None:
    """Measure `--grammar` on real speech: the commands that are found, and the other speech that is accepted.

    The speech is from LibriSpeech (Panayotov et al.).
    """
    run_and_print("commands", data, output, engine=engine, part=part)


@app.command()
def alignment(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The public data, or its en/speech/.")],
    output: Output,
    engine: Engine = "sphinx",
    part: Part = "test",
) -> None:
    """Measure `align` on utterances that are joined into one file: the words in their place, and the CPU time.

    The speech is from LibriSpeech (Panayotov et al.).
    """
    run_and_print("alignment", data, output, engine=engine, part=part)
