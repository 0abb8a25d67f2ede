"""The individual-word experiment: the tables of Ha et al. on our data, and the combined model beside Kneser-Ney."""

from functools import partial
from pathlib import Path
from typing import Any

from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.batch.local import check_jobs
from relisten.recipes.harness.resuming import claim, once
from relisten.recipes.harness.text_corpus import tokenised_splits
from relisten.recipes.individual_word.speech import on_speech
from relisten.recipes.individual_word.text import on_text

_ARCHIVES = {"en": "en/text/books.tar.xz", "vi": "vi/text/news.tar.xz"}
_PUBLIC_SOURCES = (
    "The public English text is Project Gutenberg books, collected by S. Lahiri, and the speech is from LibriSpeech "
    "dev-clean (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0; openslr.org/12). The Vietnamese text is news from "
    "VNTC (Vu Cong Duy Hoang; MIT licence; github.com/duyvuleo/VNTC)."
)


def run(data: PathLike, output: PathLike, *, language: str | None = "en", jobs: int = 2) -> dict[str, Any]:
    """Tune and score every model.

    `data` is the public set, or holds `train/`, `dev/` and `test/` in `language`, and for English maybe `speech/dev/`
    and `speech/test/`. A rerun skips the steps that are done.
    """
    check_jobs(jobs)
    root = Path(data)
    folder = Path(output)
    public: list[str | None] = [name for name, archive in _ARCHIVES.items() if (root / archive).is_file()]
    spoken = root / ("en/speech" if public else "speech")
    has_speech = "en" in (public or [language]) and spoken.is_dir()
    corpora = [read_speech_corpus(spoken / part) for part in ("dev", "test")] if has_speech else []
    claim(folder)
    texts: dict[str, Any] = {}
    for one in public or [language]:
        work = folder / (name := one or "tokenised")
        files = tokenised_splits(root, _ARCHIVES.get(name, _ARCHIVES["en"]), one, work, documents=True).files
        texts[name] = once(work / "scores", digest_of(files), partial(on_text, files, one, work))
    return {
        "sources": _PUBLIC_SOURCES if public else "The text and any speech are the user's own.",
        "texts": texts,
        "speech": on_speech(corpora, folder / "en", texts["en"]["models"], jobs) if corpora else None,
    }
