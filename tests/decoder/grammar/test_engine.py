"""Commands through the public calls, on two synthetic clips."""

import json
import shutil

import numpy as np
import pytest
import soundfile

import relisten
from relisten.decoder.first_pass.sphinx.grammar import SphinxCommandScorer
from relisten.decoder.grammar.bursts import Burst
from relisten.decoder.grammar.engine import CommandEngine
from relisten.decoder.grammar.passage import Passage, score_bursts
from relisten.decoder.grammar.reading import read_grammar
from relisten.decoder.grammar.viterbi import forced_path
from relisten.decoder.model.folder import ModelFolder
from support import jargon
from support.engines import WAV2VEC2, WHISPER, open_recogniser
from support.outside import ROOT
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN

JARGON = soundfile.read(jargon.CLIP, dtype="float32")[0]
GRAMMAR = """#JSGF V1.0;
grammar boat;
public <sail> = [please] (reef | hoist) the (jib | main) <then>;
<then> = take the tiller and steer for the (quay | buoy) before the ebb;
public <admin> = Check the Grafana dashboard and restart the kubelet on each Kubernetes node+;
public <short> = stop | lights (on | off) | the tiller | restart;
"""


def pause(seconds):
    return np.random.default_rng(0).normal(0, 1e-4, round(seconds * RATE)).astype(np.float32)


@pytest.fixture(scope="module")
def grammar(tmp_path_factory):
    path = tmp_path_factory.mktemp("grammar") / "boat.gram"
    path.write_text(GRAMMAR)
    return path


@pytest.fixture(scope="module")
def commands(grammar):
    return relisten.Recogniser(grammar=grammar)


def test_every_command_is_found_with_its_times_in_a_file_and_live(commands):
    audio = np.concatenate((SAMPLES, pause(0.6), JARGON[::-1], pause(2.5), JARGON))
    transcript = commands.transcribe_samples(audio, RATE)
    assert transcript.text == f"{SPOKEN} {jargon.SPOKEN}"
    assert min(word.confidence for word in transcript.words) > 0.5
    lines = list(commands.stream(np.array_split(audio, 37), RATE))
    assert [(line.text, line.final) for line in lines] == [(SPOKEN, True), (jargon.SPOKEN, True)]
    assert lines[1].start == pytest.approx((len(audio) - len(JARGON)) / RATE + 0.2, abs=0.25)
    assert lines[1].start == pytest.approx(transcript.words[len(lines[0].words)].start, abs=0.01)


def test_a_live_command_comes_at_its_pause_but_waits_through_one_inside_it(commands):
    cut = round(commands.transcribe(CLIP).words[3].start * RATE)
    audio = np.concatenate((SAMPLES[:cut], pause(0.9), SAMPLES[cut:], pause(3)))
    chunks = iter(np.array_split(audio, len(audio) // (RATE // 10)))
    assert next(commands.stream(chunks, RATE)).text == SPOKEN
    assert sum(map(len, chunks)) > 2.3 * RATE


@pytest.mark.parametrize(
    "audio",
    [
        pytest.param(SAMPLES[: len(SAMPLES) * 2 // 3], id="most of a command, which holds a short one"),
        pytest.param(JARGON[len(JARGON) // 3 :], id="the end of a command"),
        pytest.param(np.concatenate((pause(1), 1000 * pause(1), pause(1))), id="noise"),
        pytest.param(np.zeros(RATE, np.float32), id="silence"),
        pytest.param(np.zeros(0, np.float32), id="nothing"),
    ],
)
def test_other_sound_gives_no_words(commands, audio):
    assert commands.transcribe_samples(audio, RATE).words == ()


def test_a_near_miss_is_found_only_with_a_lower_threshold():
    near_miss = SPOKEN.replace("tiller", "compass")
    assert relisten.Recogniser(grammar=[near_miss]).transcribe(CLIP).text == ""
    assert relisten.Recogniser(grammar=[near_miss], min_confidence=0).transcribe(CLIP).text == near_miss


def test_another_acoustic_model_and_language(tmp_path):
    """This model was trained on the one clip, so it can choose between commands, but not verify one."""
    shutil.unpack_archive(ROOT / "tests/fixtures/acoustic-v1.tar.gz", tmp_path)
    heard = relisten.Recogniser(tmp_path / "acoustic-v1").transcribe(CLIP).text
    backwards = " ".join(reversed(heard.split()))
    scorer = SphinxCommandScorer(ModelFolder.open(tmp_path / "acoustic-v1"))
    graph = scorer.graph(read_grammar([backwards, heard], "pt"))
    passage = Passage(score_bursts([Burst(0, SAMPLES)], scorer), scorer, RATE)
    assert [word.text for word in passage.words(graph, forced_path(graph, passage.scores))] == heard.split()
    with pytest.raises(relisten.InputError, match="phrase 2: the acoustic model lacks a phone of 'chuva'"):
        relisten.Recogniser(tmp_path / "acoustic-v1", grammar=["tila", "chuva"])


def test_wav2vec2():
    open_recogniser(WAV2VEC2)
    recogniser = relisten.Recogniser(engine=WAV2VEC2, grammar=[SPOKEN, "restart", "check the dashboard"])
    assert recogniser.transcribe(CLIP).text == SPOKEN
    assert recogniser.transcribe(jargon.CLIP).text == ""


def test_a_batch_starts_afresh_when_an_import_or_the_threshold_changes(run, tmp_path, monkeypatch):
    decode = CommandEngine.decode
    decoded = []
    monkeypatch.setattr(CommandEngine, "decode", lambda *arguments: decoded.append(1) or decode(*arguments))
    (tmp_path / "main.gram").write_text("import <part.*>;\npublic <a> = <b>;")

    def batch(rule, *options):
        (tmp_path / "part.gram").write_text(rule)
        run(
            "transcribe",
            CLIP,
            "--grammar",
            tmp_path / "main.gram",
            "--format",
            "json",
            "-o",
            tmp_path / "out",
            *options,
        )
        return json.loads((tmp_path / "out/sailing-clip.json").read_text())["text"], len(decoded)

    assert batch(f"public <b> = {SPOKEN};") == (SPOKEN, 1)
    assert batch(f"// the same\npublic <b> = {SPOKEN};") == (SPOKEN, 1)
    assert batch(f"public <b> = {SPOKEN};", "--min-confidence", 1) == ("", 2)
    assert batch("public <b> = stop;") == ("", 3)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (["--engine", WHISPER], "give --engine sphinx or wav2vec2-base-960h"),
        (["--lm", "stock"], "leave out --hotwords and --lm"),
        (["--format", "network"], "a grammar gives no"),
    ],
)
def test_what_a_grammar_rules_out_gets_one_line(run, grammar, options, remedy):
    result = run("transcribe", CLIP, "--grammar", grammar, *options)
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert remedy in result.err


def test_a_threshold_needs_a_grammar():
    with pytest.raises(relisten.InputError, match="add --grammar"):
        relisten.Recogniser(min_confidence=0.5)
