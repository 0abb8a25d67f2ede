"""The commands for little text: `lm hybrid` trains a class-based LM, and `lm adapt` draws on a larger text."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Encoding, Language, Order, Tokenized, Treebank

TextsOrTreebanks = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Treebanks in CoNLL-U, raw text, or both; folders and archives too."),
]
Features = Annotated[
    str | None,
    typer.Option(metavar="NAME,NAME...", help="The morphological features to use, or none. By default Gender,Number."),
]
HybridWeight = Annotated[
    float | None, typer.Option(help="The hybrid's weight against a word n-gram LM; 1 uses it alone. Fitted by default.")
]


def hybrid(
    texts: TextsOrTreebanks,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    treebank: Treebank = None,
    features: Features = None,
    classes: Annotated[
        int | None, typer.Option(metavar="N", help="How many word classes to induce, if there is no treebank.")
    ] = None,
    form: Annotated[
        Literal["joint", "factored", "pos"],
        typer.Option(help="Predict a class whole, part by part, or without features."),
    ] = "joint",
    history: Annotated[int, typer.Option(min=1, max=4, help="How many classes predict the next.")] = 2,
    own_classes: Annotated[
        int, typer.Option(metavar="N", help="How many of the commonest words get a class of their own.")
    ] = 50,
    smoothing: Literal["modified-kneser-ney", "witten-bell"] = "modified-kneser-ney",
    large: Annotated[
        list[Path] | None, typer.Option(metavar="TEXT", help="More text, for class n-grams alone.")
    ] = None,
    combine: Annotated[
        Literal["interpolation", "backoff", "normalised-backoff"],
        typer.Option(help="How the class n-grams of --large are combined with the others."),
    ] = "interpolation",
    share: HybridWeight = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Train a grammar that knows parts of speech, or classes that it finds itself. It helps most with little text."""
    relisten.hybrid_lm(
        texts,
        output,
        treebank=treebank or None,
        features=features,
        classes=classes,
        form=form,
        history=history,
        own_classes=own_classes,
        smoothing=smoothing,
        large=large or None,
        combine=combine,
        share=share,
        language=None if tokenized else language,
        encoding=encoding,
    )


def adapt(
    texts: TextsOrTreebanks,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="PATH", help="The n-gram LM to write, or the folder with --hybrid."),
    ],
    large: Annotated[list[Path], typer.Option(metavar="TEXT", help="A large text, which may be of another field.")],
    rule: Annotated[Literal["shared", "paper"], typer.Option(help="How weak n-grams are estimated again.")] = "shared",
    weak: Annotated[int, typer.Option(metavar="N", help="An n-gram is weak if it was seen at most this often.")] = 3,
    weight: Annotated[
        float, typer.Option(metavar="SHARE", help="The large text's weight in the estimate of a weak n-gram.")
    ] = 0.6,
    unseen: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The large text's weight for unseen n-grams: 0.6, or 0 with --rule paper."),
    ] = None,
    order: Order = 3,
    smoothing: Annotated[
        str, typer.Option(metavar="NAME", help="The smoothing method, as in `lm train`.")
    ] = "modified-kneser-ney",
    as_hybrid: Annotated[bool, typer.Option("--hybrid", help="Adapt a hybrid grammar.")] = False,
    treebank: Treebank = None,
    features: Features = None,
    share: HybridWeight = None,
    language: Language = "en",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
) -> None:
    """Train on a small text, and estimate its weak parameters again from a large one."""
    relisten.adapt_lm(
        texts,
        output,
        large=large,
        rule=rule,
        weak=weak,
        weight=weight,
        unseen=unseen,
        order=order,
        smoothing=smoothing,
        hybrid=as_hybrid,
        treebank=treebank or None,
        features=features,
        share=share,
        language=None if tokenized else language,
        encoding=encoding,
    )
