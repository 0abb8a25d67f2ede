"""Prints the outcomes of `transcribe` and `rescore`."""

from collections.abc import Generator
from contextlib import closing
from pathlib import Path

import typer

import relisten
from relisten.common.progress import log


def print_outcomes(outcomes: Generator["relisten.Outcome"], output: Path | None) -> None:
    """Print the results, or say that they are in the folder `output`. Exits with 1 if any recording failed."""
    failed = []
    total = 0
    with closing(outcomes):
        for outcome in outcomes:
            total += 1
            if not outcome.transcript:
                log.error("%s", outcome.error)
                failed.append(outcome.file)
            elif not output:
                print(outcome.text, end="")
    succeeded = total - len(failed)
    if output and succeeded:
        log.info("%s holds %s", output, f"the transcripts of {succeeded:,} files" if total > 1 else "the transcript")
    if failed and total > 1:
        log.error("%d of %d files failed:", len(failed), total)
        for file in failed:
            log.info("  %s", file)
    if failed:
        raise typer.Exit(1)
