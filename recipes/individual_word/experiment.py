"""The individual-word experiment: the tables of Ha et al. on our data, and our combined model beside Kneser-Ney.

An individual-word model is an n-gram LM of the sentences that contain one trigger word. It is mixed with the global
LM whenever that word occurs nearby.
"""

from functools import partial
from pathlib import Path
from typing import Any

from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.batch.local import check_jobs
from relisten.recipes.harness.resuming import claim_folder, run_once
from relisten.recipes.harness.text_corpus import ENGLISH_BOOKS, VIETNAMESE_NEWS, prepare_text_corpus
from relisten.recipes.individual_word.speech import measure_speech
from relisten.recipes.individual_word.text import measure_text

_PUBLIC_ARCHIVES = {"en": ENGLISH_BOOKS, "vi": VIETNAMESE_NEWS}
_PUBLIC_SOURCES = (
    "The public English text is Project Gutenberg books, collected by S. Lahiri, and the speech is from LibriSpeech "
    "dev-clean (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0; openslr.org/12). The Vietnamese text is news from "
    "VNTC (Vu Cong Duy Hoang; MIT licence; github.com/duyvuleo/VNTC)."
)


def run(data: PathLike, output: PathLike, *, language: str | None = "en", jobs: int = 2) -> dict[str, Any]:
    """Tune every model on dev, and score it by perplexity, and by WER if there is English speech.

    `data` is the public set, or holds `train/`, `dev/` and `test/` in `language`. For English it may also hold
    `speech/dev/` and `speech/test/`. A rerun skips the steps that are done.
    """
    check_jobs(jobs)
    root = Path(data)
    folder = Path(output)
    public_languages: list[str | None] = [
        name for name, archive in _PUBLIC_ARCHIVES.items() if (root / archive).is_file()
    ]
    languages = public_languages or [language]
    speech_folder = root / "en/speech" if public_languages else root / "speech"
    corpora = {}
    if "en" in languages and speech_folder.is_dir():
        corpora = {split: read_speech_corpus(speech_folder / split) for split in ("dev", "test")}
    claim_folder(folder)

    texts: dict[str, Any] = {}
    for text_language in languages:
        name = text_language or "tokenised"
        work = folder / name
        archive = _PUBLIC_ARCHIVES.get(name, ENGLISH_BOOKS)
        text = prepare_text_corpus(root, work, public_archive=archive, language=text_language, documents=True)
        texts[name] = run_once(work / "scores", digest_of(text.files), partial(measure_text, text, text_language, work))
    speech = None
    if corpora:
        speech = measure_speech(corpora, folder / "en", tuned_models=texts["en"]["models"], jobs=jobs)
    return {
        "sources": _PUBLIC_SOURCES if public_languages else "The text and any speech are the user's own.",
        "texts": texts,
        "speech": speech,
    }
