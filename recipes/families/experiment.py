"""The families recipe: each family of language models over the same lattices, against a tuned n-gram LM."""

import json
from collections.abc import Mapping, Sequence
from functools import cache, partial
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.evaluation.normalisers import Normaliser, find_normaliser
from relisten.recipes.families.lattice_sets import LatticeSet, find_lattice_sets
from relisten.recipes.families.models import NGRAM
from relisten.recipes.families.trial import Settings, Trial
from relisten.recipes.fields.figures import Scored, compare, score_system
from relisten.recipes.fields.layout import PARTS
from relisten.recipes.harness.resuming import claim_folder, run_once
from relisten.reports.pages import Results

_WEIGHTINGS = ("tuned", "untuned")


def run(data: PathLike, output: PathLike, *, only: Sequence[str] = (), part: str = "test") -> Results:
    """Measure the sets of lattices that `only` names, or all. The results also have the sets of earlier runs.

    With the `part` "dev", the test speech is neither decoded nor scored.
    """
    if part not in PARTS:
        raise InputError(f"there is no part {part!r}; choose from: {', '.join(PARTS)}")
    folder = Path(output)
    makers = find_lattice_sets(Path(data), folder)
    chosen = [only] if isinstance(only, str) else only or list(makers)
    for name in chosen:
        if name not in makers:
            raise InputError(f"there is no set {name!r}; choose from: {', '.join(makers)}")
    claim_folder(folder)
    files = {name: folder / name / f"{part}.json" for name in makers}
    for name in chosen:
        hypotheses = _run_families(makers[name](part == "test"), folder / name / part)
        write_text(files[name], json.dumps(hypotheses))
    finished = {name: json.loads(file.read_bytes()) for name, file in files.items() if file.is_file()}
    return {"part": part, **_score(finished, part)}


def _run_families(lattices: LatticeSet, work: Path) -> Results:
    """Return the set's references, and the result of each family's trial."""
    language = lattices.spec.options.language
    corpora = {"dev": lattices.dev, **lattices.tests}

    @cache
    def trial() -> Trial:
        return Trial(lattices.spec, lattices.spec.load().wrap_lm, _normaliser(language), lattices.dev, lattices.tests)

    def run_trial(settings: Settings) -> Results:
        return trial().run(settings)

    inputs = [[speech.digest, speech.references] for speech in corpora.values()]
    return {
        "language": language,
        "references": {name: speech.references for name, speech in corpora.items()},
        "families": {
            family: run_once(work / family.replace(" ", "-"), inputs, partial(run_trial, settings))
            for family, settings in lattices.families.items()
        },
    }


def _normaliser(language: str) -> Normaliser:
    """The one that `recipe fields` scores with."""
    return find_normaliser("whisper" if language == "en" else "spoken", language)


def _score(finished: Mapping[str, Results], part: str) -> Results:
    """Compare each family with the n-gram LM in each corpus, and pooled over the corpora of `part`."""
    sets: Results = {}
    pooled: dict[str, dict[str, list[tuple[Scored, Scored]]]] = {}
    for name, result in finished.items():
        normalise = cache(_normaliser(result["language"]))
        families: Results = {
            family: {key: value for key, value in trial.items() if key not in _WEIGHTINGS} | {"scores": {}}
            for family, trial in result["families"].items()
        }
        words = {}
        for corpus, references in result["references"].items():
            for weighting in _WEIGHTINGS:
                scored = {
                    family: score_system(references, trial[weighting][corpus], normalise, terms=None)
                    for family, trial in result["families"].items()
                }
                words[corpus] = sum(scored[NGRAM].words)
                for family, system in scored.items():
                    pair = (system, scored[NGRAM])
                    families[family]["scores"].setdefault(corpus, {})[weighting] = compare([pair])
                    if (corpus == "dev") == (part == "dev"):
                        pooled.setdefault(family, {}).setdefault(weighting, []).append(pair)
        sets[name] = {"words": words, "families": families}
    return {"sets": sets, "pooled": {family: _pool(pairs) for family, pairs in pooled.items()}}


def _pool(pairs_by_weighting: Mapping[str, Sequence[tuple[Scored, Scored]]]) -> Results:
    words = sum(sum(system.words) for system, _ in pairs_by_weighting["tuned"])
    return {"words": words, **{weighting: compare(pairs) for weighting, pairs in pairs_by_weighting.items()}}
