"""The languages recipe: Whisper's errors in Vietnamese and Portuguese, without text and with it."""

from collections.abc import Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from relisten.evaluation.normalisers import find_normaliser
from relisten.recipes.fields.changes import changed_passages
from relisten.recipes.fields.figures import compare, score_system
from relisten.recipes.fields.layout import PARTS
from relisten.recipes.fields.steps import Model, Steps
from relisten.recipes.fields.system_names import NO_TEXT, WITH_TEXT
from relisten.recipes.harness.kept_lattices import decode_once
from relisten.recipes.harness.resuming import claim_folder
from relisten.recipes.languages.public_data import TEXTS, find_speech_tables, find_texts, training_part
from relisten.reports.pages import Results
from relisten.tuning.corpus_lattices import CorpusLattices


def run(
    data: PathLike, output: PathLike, *, engine: str = "whisper-small", part: str = "test", language: Sequence[str] = ()
) -> Results:
    """Decode each set of speech without and with its language's text. The options are those of the command."""
    if part not in PARTS:
        raise InputError(f"there is no part {part!r}; choose from: {', '.join(PARTS)}")
    tables = _find_speech(Path(data), [language] if isinstance(language, str) else language, part)
    texts = {code: find_texts(Path(data), code) for code in tables}
    claim_folder(Path(output))
    sets = []
    for code, named_tables in tables.items():
        folder = Path(output, code)
        steps = Steps(engine=engine, language=code, preset="balanced", jobs=1)
        model = build_model(steps, code, texts[code], folder)
        for name, table in named_tables.items():
            speech = read_speech_corpus(table)
            without = steps.transcribe(speech, folder / name / "no-text").texts
            with_text = _transcribe_with(model, speech, folder / name / "text")
            sets.append({"language": code, "name": name, **_score(speech, code, without, with_text)})
    return {"engine": engine, "part": part, "sets": sets}


def build_model(steps: Steps, language: str, texts: Sequence[Path], folder: Path) -> Model:
    """Build a language's model under `folder`. Of the Vietnamese news, only the training part is used."""
    if language == "vi":
        texts = [training_part(archive, folder / "text") for archive in texts]
    return steps.build(texts, folder / "model")


def _find_speech(data: Path, wanted: Sequence[str], part: str) -> dict[str, dict[str, Path]]:
    """The tables by language and name. A language that lacks this part is left out, unless it was asked for."""
    for code in wanted:
        if code not in TEXTS:
            raise InputError(
                f"the recipe has no data for {code!r}; choose from: {', '.join(TEXTS)}, or use `recipe fields`"
            )
    tables = {code: find_speech_tables(data, code, part) for code in wanted or TEXTS}
    lacking = [code for code, found in tables.items() if not found]
    if lacking and (wanted or len(lacking) == len(tables)):
        raise InputError(f"{data}: needs {lacking[0]}/speech/*{part}.tsv; see docs/corpora.md")
    return {code: found for code, found in tables.items() if found}


def _transcribe_with(model: Model, speech: SpeechCorpus, folder: Path) -> dict[str, str]:
    """Each recording's transcript. Pass 1's lattices stay in `folder`, for experiments on pass 2."""
    spec = find_engine(RecognitionOptions().with_inputs(model=model.folder))
    decoded = decode_once(spec, speech, folder, model.inputs)
    lattices = CorpusLattices(decoded.lattices, speech.texts, language=spec.options.language, traits=spec.traits)
    return lattices.decide(Pipeline(spec).second_pass, spec.weights)


def _score(speech: SpeechCorpus, language: str, without: dict[str, str], with_text: dict[str, str]) -> Results:
    normalise = find_normaliser("spoken", language)
    before = score_system(speech.texts, without, normalise, None)
    after = score_system(speech.texts, with_text, normalise, None)
    return {
        "recordings": len(speech.texts),
        "seconds": speech.seconds,
        "reference_words": sum(before.words),
        "systems": {NO_TEXT: before.as_json(), WITH_TEXT: after.as_json()},
        "against": compare([(after, before)]),
        "changes": changed_passages(before.alignments, after.alignments),
    }
