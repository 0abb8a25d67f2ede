"""The fields recipe: what a field's text gains, in errors and in terms, beside other recognisers."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.evaluation.normalisers import find_normaliser
from relisten.evaluation.term_errors import TermSet
from relisten.evaluation.term_sources import load_terms
from relisten.recipes.fields.changes import changed_passages
from relisten.recipes.fields.conditions import EXTRAS, Conditions
from relisten.recipes.fields.figures import Scored, score_system
from relisten.recipes.fields.figures import compare as compare_systems
from relisten.recipes.fields.layout import PARTS, Field, choose_fields, find_fields
from relisten.recipes.fields.ready_transcripts import read_ready_transcripts
from relisten.recipes.fields.steps import Decoding, Steps
from relisten.recipes.fields.system_names import NO_TEXT, PEER, PEER_WITH_HOTWORDS, WITH_TEXT
from relisten.recipes.harness.peer import Peer
from relisten.recipes.harness.resuming import claim_folder
from relisten.reports.pages import Results

# The extras that need to know which words are rare, as only the general English model tells.
_ENGLISH_EXTRAS = ("absent-hotwords", "hotwords", "peer-hotwords")


def run(
    data: PathLike,
    output: PathLike,
    *,
    engine: str = "whisper-base",
    part: str = "test",
    field: Sequence[str] = (),
    preset: str = "balanced",
    language: str = "en",
    extra: Sequence[str] = (),
    speech: Paths = (),
    peer: PathLike | None = None,
    peer_model: str | None = None,
    compare: Sequence[str] = (),
    jobs: int = 2,
) -> Results:
    """Decode each field without and with its text, and score every system. The options are those of the command."""
    if part not in PARTS:
        raise InputError(f"there is no part {part!r}; choose from: {', '.join(PARTS)}")
    if peer_model and not peer:
        raise InputError("--peer-model needs the peer; add --peer PYTHON")
    extras = _choose_extras(_as_list(extra), language, has_peer=peer is not None)
    all_fields = find_fields(Path(data))
    fields = [*choose_fields(all_fields, _as_list(field)), *(Field(folder, None) for folder in as_paths(speech))]
    corpora = _read_speech(fields, part)
    ready = read_ready_transcripts(_as_list(compare), corpora)
    ready_names = list(dict.fromkeys(name for systems in ready.values() for name in systems))
    for name in ready_names:
        if name in (NO_TEXT, WITH_TEXT) or (peer and name == PEER):
            raise InputError(f"--compare: the name {name!r} is that of a system that is run here; choose another")
    normaliser = "whisper" if language == "en" else "spoken"
    conditions = Conditions(
        steps=Steps(engine=engine, language=language, preset=preset, jobs=jobs),
        output=Path(output),
        part=part,
        language=language,
        normalise=find_normaliser(normaliser, language),
        extras=extras,
        peer=Peer.find(peer, engine=engine, model=peer_model) if peer else None,
        all_fields=all_fields,
    )
    claim_folder(Path(output))
    # Scoring waits for all the decodings, because a step's peak memory is never below that of this process.
    decodings = {one.name: conditions.decode(one, corpora[one.name]) | ready[one.name] for one in fields}
    settings = {"engine": engine, "part": part, "preset": preset, "language": language, "normaliser": normaliser}
    baselines = list(dict.fromkeys([NO_TEXT, PEER, PEER_WITH_HOTWORDS, *ready_names]))
    return {**settings, "jobs": jobs, **_score(conditions, corpora, decodings, baselines)}


def _as_list(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _choose_extras(names: Sequence[str], language: str, *, has_peer: bool) -> list[str]:
    possible = [name for name in EXTRAS if language == "en" or name not in _ENGLISH_EXTRAS]
    for name in names:
        if name not in (*possible, "all"):
            raise InputError(f"there is no extra {name!r} for this language; choose from: {', '.join(possible)}, all")
    if "peer-hotwords" in names and not has_peer:
        raise InputError("--extra peer-hotwords needs the peer; add --peer PYTHON")
    return possible if "all" in names else list(names)


def _read_speech(fields: Sequence[Field], part: str) -> dict[str, SpeechCorpus]:
    corpora = {}
    for field in fields:
        if field.name in corpora:
            raise InputError(f"{field.folder}: has the same name as another field; rename the folder")
        corpora[field.name] = field.read_speech(part)
    return corpora


def _score(
    conditions: Conditions,
    corpora: Mapping[str, SpeechCorpus],
    decodings: Mapping[str, Mapping[str, Decoding]],
    baselines: Sequence[str],
) -> Results:
    """Return the results of each field, and the comparisons over all the fields that have words."""
    fields = {}
    with_words = {}
    for name, speech in corpora.items():
        terms = _terms_of(name, conditions)
        systems = {
            system: score_system(speech.texts, decoding.texts, conditions.normalise, terms)
            for system, decoding in decodings[name].items()
        }
        if any(systems[NO_TEXT].words):
            with_words[name] = systems
        has_text = WITH_TEXT in systems
        fields[name] = {
            "recordings": len(speech.texts),
            "seconds": speech.seconds,
            "reference_words": sum(systems[NO_TEXT].words),
            "resampled_units": len(systems[NO_TEXT].words),
            "terms_in_text": len(terms) if terms else None,
            "builds": {system: model.cost for system, model in conditions.models.get(name, {}).items()},
            "systems": {
                system: systems[system].as_json() | {"cost": one.cost} for system, one in decodings[name].items()
            },
            "against": _comparisons({name: systems}, baselines) if name in with_words else {},
            "changes": changed_passages(systems[NO_TEXT].alignments, systems[WITH_TEXT].alignments) if has_text else [],
        }
    return {"fields": fields, "against": _comparisons(with_words, baselines)}


def _terms_of(field: str, conditions: Conditions) -> TermSet | None:
    if field not in conditions.models or conditions.language != "en":
        return None
    model = conditions.models[field][WITH_TEXT].folder
    return load_terms(model, conditions.normalise, language=conditions.language, encoding=None)


def _comparisons(fields: Mapping[str, Mapping[str, Scored]], baselines: Sequence[str]) -> Results:
    """Compare each of relisten's systems with each baseline, over the fields that have both.

    The outer key is the baseline, and the inner key the system.
    """
    names = dict.fromkeys(name for systems in fields.values() for name in systems)
    own_systems = [name for name in names if name == NO_TEXT or name not in baselines]
    comparisons: Results = {}
    for baseline in baselines:
        for system in own_systems:
            shared = [field for field, systems in fields.items() if system in systems and baseline in systems]
            if shared and system != baseline:
                figures = compare_systems([(fields[field][system], fields[field][baseline]) for field in shared])
                comparisons.setdefault(baseline, {})[system] = {"fields": shared, **figures}
    return comparisons
