"""The recipes that compare language models, and repeat the experiments of their papers."""

from pathlib import Path
from typing import Annotated

import typer

from relisten.cli.options import Language, Tokenized
from relisten.cli.recipes.group import Jobs, Output, Part, Splits, app, run_and_print


@app.command()
def smoothing(
    data: Splits,
    output: Output,
    max_words: Annotated[int, typer.Option(min=1, metavar="N", help="The size of the vocabulary.")] = 6898,
    language: Language = "vi",
    tokenized: Tokenized = False,
) -> None:
    """Compare the smoothing methods by perplexity.

    Use your own text, or the public set: Vietnamese news from VNTC (github.com/duyvuleo/VNTC).
    """
    run_and_print("smoothing", data, output, language=None if tokenized else language, max_words=max_words)


@app.command()
def benchmark(
    data: Splits,
    output: Output,
    order: Annotated[int, typer.Option(min=2, max=6, help="The n-gram length.")] = 4,
    rounds: Annotated[int, typer.Option(min=1, help="How many times to measure everything.")] = 3,
    language: Language = "en",
    tokenized: Tokenized = False,
) -> None:
    """Time training and queries beside KenLM.

    Its lmplz, build_binary, kenlm_benchmark and query are used if they are on the PATH. Use your own text, or the
    public set: Project Gutenberg books (collected by S. Lahiri).
    """
    run_and_print("benchmark", data, output, order=order, rounds=rounds, language=None if tokenized else language)


@app.command()
def individual_word(
    data: Splits, output: Output, language: Language = "en", tokenized: Tokenized = False, jobs: Jobs = 2
) -> None:
    """Compare the individual-word models, on text and on any English speech/dev/ and speech/test/.

    Use your own data, or the public set: Project Gutenberg books (collected by S. Lahiri), LibriSpeech dev-clean
    (openslr.org/12) and Vietnamese news from VNTC (github.com/duyvuleo/VNTC).
    """
    run_and_print("individual-word", data, output, language=None if tokenized else language, jobs=jobs)


@app.command()
def hybrid(
    data: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Holds train.conllu, dev.conllu, test.conllu and large/, or the public data."),
    ],
    output: Output,
    language: Language = "pt",
    tokenized: Tokenized = False,
    jobs: Jobs = 2,
) -> None:
    """Compare hybrid grammars and ways to adapt them, on text and on any English speech.

    Use your own data, or the public set: UD Portuguese-Bosque and English-EWT (universaldependencies.org), Portuguese
    parliamentary debates, Project Gutenberg books (collected by S. Lahiri) and LibriSpeech dev-clean (openslr.org/12).
    """
    run_and_print("hybrid", data, output, language=None if tokenized else language, jobs=jobs)


@app.command()
def multiple_segmentation(
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="Holds train/, dev/, test/ and words.txt, or the public data.")
    ],
    output: Output,
    acoustic: Annotated[
        Path | None, typer.Option(metavar="DIR", help="From `acoustic train`, to measure syllable errors too.")
    ] = None,
    jobs: Jobs = 2,
) -> None:
    """Compare ways to count Vietnamese words over several segmentations.

    Use your own data, or the public set: news from VNTC (github.com/duyvuleo/VNTC), duyet/vietnamese-wordlist, UD
    Vietnamese-VTB, the FPT Open Speech Dataset (doi:10.17632/k9sxg2twv4.4) and VIVOS.
    """
    run_and_print("multiple-segmentation", data, output, acoustic=acoustic, jobs=jobs)


@app.command()
def word_list_adaptation(
    data: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Holds general.txt, train.txt, dev.txt and test.txt, or the public data."),
    ],
    output: Output,
) -> None:
    """Adapt a Japanese model with a word list and raw text, and turn readings into text with it.

    Use your own text as `surface/reading` words, or the public set: Kyoto University's Web Document Leads Corpus and
    Wikipedia Annotated Corpus (github.com/ku-nlp).
    """
    run_and_print("word-list-adaptation", data, output)


@app.command()
def families(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The public data, with fields/, en/ and vi/.")],
    output: Output,
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Measure only this set of lattices, such as game-whisper.")
    ] = None,
    part: Part = "test",
) -> None:
    """Rescore Whisper's and wav2vec2's lattices with each language model family, beside a tuned n-gram.

    The report keeps the sets of earlier runs. The data is that of `recipe fields` and `recipe languages`.
    """
    run_and_print("families", data, output, only=only or (), part=part)


@app.command()
def translation(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The public data, or its formats/moses/.")],
    output: Output,
) -> None:
    """Rerank translations with each smoothing method and order, and score them by BLEU.

    The n-best lists are from the test data of Moses (github.com/moses-smt/mosesdecoder).
    """
    run_and_print("translation", data, output)
