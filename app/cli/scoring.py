"""The `wer` command, which scores hypotheses against reference transcripts."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Encoding, Json, Language, Tokenized


def wer(
    reference: Annotated[
        Path, typer.Argument(metavar="REF", help="A list, STM, trn, subtitles, plain text or a folder.")
    ],
    hypothesis: Annotated[
        Path, typer.Argument(metavar="HYP", help="The same, or CTM or JSON: whatever `transcribe` writes.")
    ],
    against: Annotated[Path | None, typer.Option(metavar="HYP2", help="Test the difference to this system.")] = None,
    normaliser: Annotated[
        Literal["spoken", "whisper", "none"],
        typer.Option(
            "--normaliser",
            "--normalizer",
            help="spoken takes any right reading of a number; whisper is Whisper's; none keeps case and punctuation.",
        ),
    ] = "spoken",
    terms: Annotated[
        Path | None, typer.Option(metavar="MODEL_OR_LIST", help="Also score these terms, or a model's rare words.")
    ] = None,
    ids: Annotated[
        bool | None,
        typer.Option(
            "--ids/--no-ids", help="Whether lines start with an id; if not, they pair in order. Else guessed."
        ),
    ] = None,
    bleu: Annotated[bool, typer.Option("--bleu", help="Also compute BLEU, for translations.")] = False,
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

    if tokenized and normaliser == "whisper":
        raise typer.BadParameter("it means no normaliser; leave out one of the two", param_hint="--tokenized")
    score = relisten.wer(
        reference,
        hypothesis,
        against=against,
        language=None if tokenized else language,
        encoding=encoding,
        html=html,
        normaliser=normaliser,
        terms=terms,
        ids=ids,
        bleu=bleu,
    )
    if as_json:
        print(json.dumps(score.as_json()))
    else:
        print(score_text(score, utterances=utterances, alignments=alignments))
