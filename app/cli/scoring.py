"""The `wer` command, which scores hypotheses against reference transcripts."""

import json
from pathlib import Path
from typing import Annotated

import typer

import relisten
from relisten.cli.options import Encoding, Json, Language, Tokenized


def wer(
    reference: Annotated[Path, typer.Argument(metavar="REF", help="A transcript list or a corpus folder.")],
    hypothesis: Annotated[Path, typer.Argument(metavar="HYP", help="A transcript list, as from `--format tsv`.")],
    against: Annotated[Path | None, typer.Option(metavar="HYP2", help="Test the difference to this system.")] = None,
    as_json: Json = False,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a report with every alignment.")] = None,
    utterances: Annotated[bool, typer.Option("--utterances", help="List each utterance's errors.")] = False,
    alignments: Annotated[bool, typer.Option("--alignments", help="Show each utterance word by word.")] = False,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Measure the word error rate of transcripts."""
    from relisten.evaluation.score_report import score_text

    score = relisten.wer(
        reference, hypothesis, against=against, language=None if tokenized else language, encoding=encoding, html=html
    )
    if as_json:
        print(json.dumps(score.as_json()))
    else:
        print(score_text(score, utterances=utterances, alignments=alignments))
