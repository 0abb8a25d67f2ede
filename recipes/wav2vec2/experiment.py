"""The wav2vec2 recipe: the CPU time and the errors of the CTC engine, beside transformers with pyctcdecode.

Both get the same network, the same recordings and the same n-gram LM. Each is timed as a whole process on one thread.
"""

import json
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.progress import without_repeats
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.first_pass.ctc.engine import CtcEngine
from relisten.decoder.first_pass.registry import find_engine, is_ctc_engine
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import RecognitionOptions
from relisten.evaluation.normalisers import find_normaliser
from relisten.lm.formats.arpa_write import write_arpa
from relisten.lm.formats.tables import read_model
from relisten.recipes.fields.figures import compare, score_system
from relisten.recipes.fields.layout import PARTS, find_fields
from relisten.recipes.fields.steps import Model, Steps
from relisten.recipes.harness.resuming import claim_folder, run_once
from relisten.recipes.harness.timed_commands import RELISTEN, run_timed
from relisten.recipes.speed.excerpts import Excerpts, describe_audio
from relisten.recipes.wav2vec2.peer import CtcPeer, check_peer
from relisten.reports.pages import Results

OURS = "relisten"
PEER = "transformers with pyctcdecode"


def run(
    data: PathLike,
    output: PathLike,
    *,
    engine: str = "wav2vec2-base-960h",
    part: str = "test",
    minutes: float | None = None,
    peer: PathLike | None = None,
) -> Results:
    """Decode one field with its text. The options are those of the command."""
    if part not in PARTS:
        raise InputError(f"there is no part {part!r}; choose from: {', '.join(PARTS)}")
    if minutes is not None and not minutes > 0:
        raise InputError(f"--minutes {minutes:g} is out of range; give more than 0")
    if not is_ctc_engine(engine):
        raise InputError(f"{engine}: is no CTC network; give --engine a wav2vec2 model")
    field, *others = find_fields(Path(data))
    if others or not field.text:
        raise InputError(f"{data}: holds several fields; give --data the folder of one")
    if peer:
        check_peer(peer)
    folder = Path(output)
    most_s = None if minutes is None else 60 * minutes
    with without_repeats():
        speech = Excerpts(field.read_speech(part), folder).whole_recordings(most_s)
        dev_speech = Excerpts(field.read_speech("dev"), folder).whole_recordings(most_s) if peer else None
    claim_folder(folder)
    model = Steps(engine=engine, language="en", preset="balanced", jobs=1).build(field.text, folder / "model")

    results: Results = {"engine": engine, "field": field.name, "part": part, "seconds": speech.seconds}
    decodings = {OURS: _transcribe(speech, model, folder / "relisten")}
    if peer and dev_speech:
        other = _open_peer(peer, model, folder / "arpa")
        trials = run_once(folder / "tuning", [model.inputs, describe_audio(dev_speech)], lambda: other.tune(dev_speech))
        best = min(trials, key=lambda trial: trial["wer"])
        decodings[PEER] = run_once(
            folder / "peer",
            [model.inputs, describe_audio(speech), best],
            lambda: other.transcribe(speech, engine, best["alpha"], best["beta"]),
        )
        results |= {"peer_trials": trials, "peer_weights": best}
    return results | _score(speech, decodings)


def _transcribe(speech: SpeechCorpus, model: Model, folder: Path) -> Results:
    def work() -> Results:
        manifest = folder / "recordings.jsonl"
        records = ({"id": name, "path": str(file.resolve())} for name, file in speech.audio.items())
        write_text(manifest, "".join(f"{json.dumps(record)}\n" for record in records))
        options = ("--model", model.folder, "--format", "json", "--jobs", 1, "--threads", 1)
        timed = run_timed(*RELISTEN, "transcribe", manifest, *options)
        transcripts = map(json.loads, timed.output.splitlines())
        return {"texts": {transcript["id"]: transcript["text"] for transcript in transcripts}, "cost": timed.cost()}

    decoding: Results = run_once(folder, [model.inputs, describe_audio(speech)], work)
    return decoding


def _open_peer(python: PathLike, model: Model, folder: Path) -> CtcPeer:
    arpa = folder / "model.arpa"
    run_once(folder, model.inputs, lambda: write_arpa(read_model(ModelFolder.open(model.folder).second_pass), arpa))
    engine = find_engine(RecognitionOptions(threads=1).with_inputs(model=model.folder)).load()
    assert isinstance(engine, CtcEngine)
    return CtcPeer(python, engine, arpa)


def _score(speech: SpeechCorpus, decodings: dict[str, Results]) -> Results:
    normalise = find_normaliser("whisper", "en")
    scored = {name: score_system(speech.texts, one["texts"], normalise, None) for name, one in decodings.items()}
    return {
        "recordings": len(speech.audio),
        "reference_words": sum(scored[OURS].words),
        "systems": {name: one.as_json() | {"cost": decodings[name]["cost"]} for name, one in scored.items()},
        "against": compare([(scored[OURS], scored[PEER])]) if PEER in scored else None,
    }
