"""The `relisten recipe` commands, one for each experiment in `relisten.recipes`.

A command's docstring is its `--help` text, so it also credits the public data.
"""

from pathlib import Path
from typing import Annotated, Literal

import typer

import relisten
from relisten.cli.options import Language, Preset, Tokenized

app = typer.Typer(help="Run an experiment from scratch, and write a report.", no_args_is_help=True)

Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="For the results. A rerun resumes.")]
Jobs = Annotated[int, typer.Option(min=1, help="Decoders to run at once; no more than there are cores.")]
Peer = Annotated[
    Path | None, typer.Option(metavar="PYTHON", help="That of a venv with faster-whisper, to compare with.")
]
PeerModel = Annotated[
    str | None, typer.Option(metavar="NAME", help="faster-whisper's model or folder. By default the engine's size.")
]
Splits = Annotated[Path, typer.Option(metavar="DIR", help="Holds train/, dev/ and test/, or the public data.")]


@app.command()
def fields(
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="Holds text/ and speech/ with its transcripts.tsv, or such folders.")
    ],
    output: Output,
    engine: Annotated[str, typer.Option(metavar="NAME", help="The recogniser, as for `build`.")] = "whisper-base",
    part: Annotated[Literal["dev", "test"], typer.Option(help="Which speech to score, where there are two.")] = "test",
    field: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Measure only this field's folder.")] = None,
    preset: Preset = "balanced",
    language: Annotated[str, typer.Option(metavar="CODE", help="The language of the text and the speech.")] = "en",
    extra: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Also measure: sizes, other-text, absent-hotwords, hotwords, peer-hotwords, or all."
        ),
    ] = None,
    speech: Annotated[
        list[Path] | None, typer.Option(metavar="DIR", help="More transcribed speech, to decode with no text.")
    ] = None,
    peer: Peer = None,
    peer_model: PeerModel = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=PATH", help="A system's transcripts. {field} in the path is each field's name."),
    ] = None,
    jobs: Jobs = 2,
) -> None:
    """Show what your field's text gains: errors and terms with and without it, and each passage that changed.

    Use your own text and transcribed speech, or the public set: The Ur-Quan Masters (Toys for Bob), interviews by
    Fareez et al. (Scientific Data 9, 313) and PriMock57 (Papadopoulos Korfiatis et al.).
    """
    _run_and_print(
        "fields",
        data,
        output,
        engine=engine,
        part=part,
        field=field or (),
        preset=preset,
        language=language,
        extra=extra or (),
        speech=speech or (),
        peer=peer,
        peer_model=peer_model,
        compare=compare or (),
        jobs=jobs,
    )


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
    _run_and_print("english", data, output, jobs=jobs)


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
    _run_and_print("adaptation", data, output, jobs=jobs)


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
    _run_and_print("streaming", data, output, model=model, hours=hours)


@app.command()
def lexicons(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Holds vi/ or pt/, with reference pronunciations.")],
    output: Output,
) -> None:
    """Compare the generated pronunciations with published ones.

    Use your own references, or the public set: Wiktionary through WikiPron (github.com/CUNY-CL/wikipron), the Portal
    da Língua Portuguesa through tugalex, and Vietnamese news from VNTC (github.com/duyvuleo/VNTC).
    """
    _run_and_print("lexicons", data, output)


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
    _run_and_print("vietnamese", data, output, jobs=jobs)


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
    _run_and_print("smoothing", data, output, language=None if tokenized else language, max_words=max_words)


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
    _run_and_print("benchmark", data, output, order=order, rounds=rounds, language=None if tokenized else language)


@app.command()
def individual_word(
    data: Splits, output: Output, language: Language = "en", tokenized: Tokenized = False, jobs: Jobs = 2
) -> None:
    """Compare the individual-word models, on text and on any English speech/dev/ and speech/test/.

    Use your own data, or the public set: Project Gutenberg books (collected by S. Lahiri), LibriSpeech dev-clean
    (openslr.org/12) and Vietnamese news from VNTC (github.com/duyvuleo/VNTC).
    """
    _run_and_print("individual-word", data, output, language=None if tokenized else language, jobs=jobs)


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
    _run_and_print("hybrid", data, output, language=None if tokenized else language, jobs=jobs)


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
    _run_and_print("multiple-segmentation", data, output, acoustic=acoustic, jobs=jobs)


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
    _run_and_print("word-list-adaptation", data, output)


@app.command()
def ctc(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Holds CTC scores with their labels, or the public data.")],
    output: Output,
    lm: Annotated[Path, typer.Option(metavar="FILE", help="A table of order 2 to 6.")] = Path("stock"),
    peers: Annotated[
        Path | None, typer.Option(metavar="PYTHON", help="That of a venv with pyctcdecode, kenlm and flashlight-text.")
    ] = None,
) -> None:
    """Time the CTC decoder beside pyctcdecode and flashlight-text, and score what each finds.

    Use your own logits, or the public ones, which are pyctcdecode's sample (github.com/kensho-technologies).
    """
    _run_and_print("ctc", data, output, lm=lm, peers=peers)


@app.command()
def speed(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The public data, with fields/clinic/ and en/.")],
    output: Output,
    engine: Annotated[str, typer.Option(metavar="NAME", help="The Whisper model, as for `build`.")] = "whisper-base",
    part: Annotated[Literal["dev", "test"], typer.Option(help="Which speech to use.")] = "test",
    row: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Measure only: long, clips, wall, live, memory, start, presets or roofline."),
    ] = None,
    skip: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Do not measure this row.")] = None,
    minutes: Annotated[float | None, typer.Option(help="About how much audio a row takes. By default all.")] = None,
    memory_minutes: Annotated[float, typer.Option(help="The length of the memory row's long recording.")] = 60.0,
    peer: Peer = None,
    peer_model: PeerModel = None,
) -> None:
    """Time Whisper beside faster-whisper: CPU, wall time, live delay, memory, start-up and the presets.

    The report keeps the rows of earlier runs. The speech is interviews by Fareez et al. (Scientific Data 9, 313), and
    LibriSpeech (Panayotov et al.).
    """
    _run_and_print(
        "speed",
        data,
        output,
        engine=engine,
        part=part,
        row=row or (),
        skip=skip or (),
        minutes=minutes,
        memory_minutes=memory_minutes,
        peer=peer,
        peer_model=peer_model,
    )


@app.command()
def plugins(
    data: Annotated[Path, typer.Option(metavar="DIR", help="One English field, as for `recipe fields`.")],
    output: Output,
    part: Annotated[Literal["dev", "test"], typer.Option(help="Which speech to score, where there are two.")] = "test",
    faster_whisper: Annotated[
        str | None, typer.Option(metavar="NAME", help="Prompt faster-whisper, with this model or folder.")
    ] = None,
    transformers: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fuse in transformers, with this Whisper model.")
    ] = None,
    first: Annotated[
        Path | None, typer.Option(metavar="FILE", help="faster-whisper's unprompted transcripts, if they are ready.")
    ] = None,
    every: Annotated[int, typer.Option(min=1, metavar="N", help="Decode only one recording in so many.")] = 1,
) -> None:
    """Measure the plugins in the recognisers that are installed here, and time sentence scoring beside KenLM."""
    options = {"faster_whisper": faster_whisper, "transformers": transformers, "first": first, "every": every}
    _run_and_print("plugins", data, output, part=part, **options)


def _run_and_print(name: str, data: Path, output: Path, **options: object) -> None:
    """Run a recipe, and print its report's summary and tables."""
    from relisten.recipes.harness.running import report_of

    results = relisten.recipe(name, data, output, **options)
    print(report_of(name, results).as_text())
