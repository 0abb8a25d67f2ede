"""The `relisten` command. Each subcommand imports what it needs when it runs, so that help comes at once."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

from relisten.cli import (
    acoustic,
    aligning,
    doctor,
    lexicon,
    listening,
    lm,
    recipes,
    recognition,
    rescoring,
    scoring,
    text,
    transcribing,
)
from relisten.common.errors import InputError
from relisten.common.progress import log

# At Python's default of 700, the collector scans the modules that a command imports over and over.
_ALLOCATIONS_PER_COLLECTION = 50_000

app = typer.Typer(
    help="Give it text from your field, and the speech recogniser makes fewer mistakes there.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    recognition.demo,
    recognition.build,
    text.text,
    transcribing.transcribe,
    listening.listen,
    aligning.align,
    rescoring.rescore,
    rescoring.tune,
    scoring.wer,
    doctor.doctor,
):
    app.command()(command)
app.add_typer(lm.app, name="lm")
app.add_typer(lexicon.app, name="lexicon")
app.add_typer(acoustic.app, name="acoustic")
app.add_typer(recipes.app, name="recipe")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"relisten {version('relisten')}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


class _OneLineHandler(logging.Handler):
    """Prints each log message as one line.

    It looks up stderr each time, since a progress bar stands in for it in order to print above itself.
    """

    def emit(self, record: logging.LogRecord) -> None:
        level = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        print(f"relisten: {level}{' '.join(record.getMessage().splitlines())}", file=sys.stderr)


def main() -> None:
    """Run the command. It exits with 0 on success, 1 on bad input and 2 on bad usage."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        # In the C locale no file with an accent in its name could be opened, so start again in UTF-8 mode.
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})
    # Nothing here multiplies large matrices, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)  # spares the last collection, as the system takes all the memory back anyway
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    log.handlers = [_OneLineHandler()]
    log.setLevel(logging.INFO)
    try:
        app(prog_name="relisten")
    except InputError as error:
        log.error("%s", error)
        sys.exit(1)
    except OSError as error:
        log.error("%s: %s", error.filename or "the output", error.strerror or error)
        sys.exit(1)
    except MemoryError:
        log.error("out of memory; use less text or a lower --order")
        sys.exit(1)
