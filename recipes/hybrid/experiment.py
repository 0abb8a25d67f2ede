"""The hybrid-grammar experiment: the tables and figures of Pera's sections 4.3 and 4.4 on our data, and speech."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, files_under
from relisten.corpora.tagged_text import FEATURES, read_treebank
from relisten.corpora.training_text import read_corpus
from relisten.decoder.batch.local import check_jobs
from relisten.lm.hybrid.tagged import TaggedText, parts_of
from relisten.lm.hybrid.tagger import Tagger
from relisten.lm.ngram.corpus import END, UNKNOWN
from relisten.recipes.harness.corpus_files import find_one
from relisten.recipes.harness.english_data import find_english_data
from relisten.recipes.harness.resuming import claim, once
from relisten.recipes.hybrid.adaptation import adaptations
from relisten.recipes.hybrid.feature_ranking import rankings
from relisten.recipes.hybrid.speech import on_speech
from relisten.recipes.hybrid.text import Texts, accuracy, by_features, class_histories, grammars

_PARTS = ("train", "dev", "test")
_PUBLIC = (*(f"pt/bosque-{part}.conllu*" for part in _PARTS), "pt/parliament*")
_OWN = (*(f"*{part}.conllu*" for part in _PARTS), "large*")
_FEWEST_SENTENCES = 20
_PUBLIC_SOURCES = (
    "The public treebanks are UD Portuguese-Bosque and UD English-EWT (CC BY-SA 4.0; universaldependencies.org). The "
    "large Portuguese text is the Diário da Assembleia da República, collected by Transparência Hackday; its tags are "
    "model-labelled."
)


def run(data: PathLike, output: PathLike, *, language: str | None = "pt", jobs: int = 2) -> dict[str, Any]:
    """`data` is the public set, or holds `train.conllu`, `dev.conllu`, `test.conllu` and raw text in `large/`, and for
    English maybe `text/`, `speech/dev/` and `speech/test/`.
    """
    check_jobs(jobs)
    root = Path(data)
    folder = Path(output)
    public = any(root.glob(_PUBLIC[0]))
    *treebanks, large = (find_one(root, pattern) for pattern in (_PUBLIC if public else _OWN))
    claim(folder)
    results = _on_text(treebanks, large, "pt" if public else language, folder) | {"speech": None}
    sources = _PUBLIC_SOURCES if public else "The treebank and the text are the user's own."
    if (root / "en/speech").is_dir() if public else language == "en" and (root / "speech").is_dir():
        english = find_english_data(root, folder / "en")
        related = sorted(root.glob("en/text/*-related.txt"))
        teacher = find_one(root, "en/tagged/*train.conllu*") if public else treebanks[0]
        results["speech"] = on_speech(english, related, teacher, folder / "en", jobs)
        sources += f" {english.sources}"
    results["sources"] = sources
    return results


def _on_text(treebanks: list[Path], large: Path, language: str | None, folder: Path) -> dict[str, Any]:
    train, dev, test = (read_treebank([path], language, None, None) for path in treebanks)
    count = len(parts_of(train.classes.words)) - 1
    names = [name.lower() for name in FEATURES] if count == len(FEATURES) else ["inflection"] * count

    @cache
    def tagged() -> tuple[Texts, Tagger]:
        if (raw := read_corpus([large], language, None)).sentences < _FEWEST_SENTENCES:
            raise InputError(f"{large}: has under {_FEWEST_SENTENCES} sentences; give a large text")
        tagger = Tagger(train, [raw := raw.only(raw.tokens != UNKNOWN)])
        return Texts(train, dev, test, tagger.tag(raw)), tagger

    def taggers() -> dict[str, float]:
        written, _, truth = (read_treebank([path], None, None, None) for path in treebanks)
        return {"spoken": _accuracy(tagged()[1], test), "written": _accuracy(Tagger(written), truth)}

    steps: dict[str, Callable[[], object]] = {
        "tagger": taggers,
        "rankings": lambda: rankings(train) if names else None,
        "classes": lambda: class_histories(tagged()[0]),
        "grammars": lambda: grammars(tagged()[0]),
        "features": lambda: {
            "treebank": by_features(tagged()[0], names),
            "large": by_features(tagged()[0].of_large(), names),
        },
        "adaptation": lambda: adaptations(tagged()[0]),
    }
    inputs = [digest_of([*treebanks, *(files_under(large) if large.is_dir() else [large])]), language]
    results = {}
    for name, work in steps.items():
        results[name] = once(folder / name, inputs, work)
    return results


def _accuracy(tagger: Tagger, truth: TaggedText) -> float:
    found = tagger.tag(truth.text).classes
    return accuracy(found.words, found.tokens[truth.text.tokens > END], truth)
