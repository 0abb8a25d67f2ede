import io
import json

import numpy as np
import pytest
import soundfile

import relisten
from support import jargon
from support.engines import WAV2VEC2, WHISPER, open_recogniser
from support.sailing import CLIP, RATE, SAMPLES

SCRIPT = "Reef the jib — take the tiller, and steer for the quay before the ebb!"
JARGON = "Check the Grafana dashboard, and restart the kubelet on each Kubernetes node."
NEVER_SAID = "Nobody on board has ever mentioned my grandmother's enormous collection of umbrellas."
CLIP_S = len(SAMPLES) / RATE


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "script.txt"
    path.write_text(SCRIPT)
    return path


@pytest.fixture(scope="module")
def two_clips(tmp_path_factory):
    """The sailing clip, and then the one with words that the dictionary lacks."""
    path = tmp_path_factory.mktemp("aligning") / "two.wav"
    soundfile.write(path, np.concatenate((SAMPLES, soundfile.read(jargon.CLIP)[0])), RATE)
    return path


def test_unknown_words_are_aligned(two_clips, caplog):
    transcript = relisten.align(two_clips, io.StringIO(f"{SCRIPT}\n\n{JARGON}"))
    assert transcript.text == f"{SCRIPT} {JARGON}"
    assert transcript.words[14].end < CLIP_S < transcript.words[15].start
    assert transcript.line_starts == (15,)
    assert all(word.end - word.start > 0.4 for word in transcript.words if word.text in ("Grafana", "Kubernetes"))
    assert not caplog.records


@pytest.mark.parametrize("engine", ["sphinx", WHISPER, WAV2VEC2])
def test_omitted_and_added_passages_are_marked(engine, two_clips, caplog):
    if engine != "sphinx":
        open_recogniser(engine)
    transcript = relisten.align(two_clips, io.StringIO(f"{NEVER_SAID} {SCRIPT}"), engine=engine)
    assert transcript.text == SCRIPT
    assert transcript.words[-1].end == pytest.approx(CLIP_S - 0.2, abs=0.4)
    assert transcript.unspoken == (relisten.Passage(0, 0, NEVER_SAID, 0),)
    (speech,) = transcript.unscripted
    assert (speech.start, speech.end) == pytest.approx((CLIP_S, transcript.duration), abs=0.5)
    assert '(12 of its words): "Nobody on board has ever..." at 0:00' in caplog.text
    assert "s of speech are not in the text: 0:04 to 0:10" in caplog.text


def test_a_wrong_word_has_the_lowest_confidence():
    words = relisten.align(CLIP, io.StringIO(SCRIPT.replace("tiller", "sandwich"))).words
    doubted = min(words, key=lambda word: word.confidence)
    assert doubted.text == "sandwich,"
    assert doubted.confidence < 0.5


def test_real_speech_stays_inside_its_utterances(data, tmp_path):
    folder = data / "en/speech/dev/84/121123"
    lines = [line.split(" ", 1) for line in (folder / "84-121123.trans.txt").read_text().splitlines()]
    clips = [soundfile.read(folder / f"{name}.flac")[0] for name, _ in lines]
    soundfile.write(tmp_path / "joined.wav", np.concatenate(clips), RATE)
    transcript = relisten.align(tmp_path / "joined.wav", io.StringIO(" ".join(text for _, text in lines)))
    ends_s = np.cumsum(list(map(len, clips))) / RATE
    expected = [index for index, (_, text) in enumerate(lines) for _ in text.split()]
    assert ends_s.searchsorted([word.start for word in transcript.words]).tolist() == expected
    assert ends_s.searchsorted([word.end for word in transcript.words]).tolist() == expected
    assert not transcript.unscripted


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (SAMPLES, "check that they belong together"),
        (np.zeros(RATE), "it has no speech"),
        (np.zeros(10), "it has no speech"),
        (np.sin(np.arange(3 * RATE) / 5) / 2, "it has no speech"),
    ],
)
def test_a_recording_without_the_text_gives_no_subtitles(run, tmp_path, samples, cause):
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    (tmp_path / "a.txt").write_text(NEVER_SAID)
    result = run("align", tmp_path / "a.wav", tmp_path / "a.txt", "--format", "srt")
    assert (result.status, result.out) == (0, "")
    assert f"none of the text was found in it; {cause}" in result.err


def test_a_few_words_are_not_found_in_music(data):
    assert not relisten.align(data / "fields/no-speech/dev/hungarian.flac", io.StringIO("Hello, and welcome.")).words


def test_a_transcript_is_not_taken_for_a_file_name():
    with pytest.raises(relisten.InputError, match="StringIO"):
        relisten.align(CLIP, SCRIPT * 10)


def test_json_is_the_default_and_has_the_marks(run, script):
    script.write_text(f"{SCRIPT}\n\n{NEVER_SAID}\n")
    record = json.loads(run("align", CLIP, script).out)
    end_s = record["words"][-1]["end"]
    assert record["text"] == SCRIPT
    assert record["unspoken"] == [{"start": end_s, "end": end_s, "text": NEVER_SAID, "index": 15}]
    assert record["unscripted"] == []


@pytest.mark.parametrize(
    ("output", "options", "written", "start"),
    [
        ("out.vtt", (), "out.vtt", "WEBVTT"),
        ("out.dat", ("--format", "tsv"), "out.dat", f"sailing-clip\t{SCRIPT}\n"),
        ("folder", ("--format", "ctm"), "folder/sailing-clip.ctm", "sailing-clip 1 0."),
    ],
)
def test_the_output_is_a_file_or_a_folder(run, script, tmp_path, output, options, written, start):
    assert run("align", CLIP, script, "-o", tmp_path / output, *options).out == ""
    assert (tmp_path / written).read_text().startswith(start)


def test_the_network_has_a_bin_for_each_word(run, script, tmp_path):
    run("align", CLIP, script, "-o", tmp_path / "a.network.json")
    bins = json.loads((tmp_path / "a.network.json").read_text())["network"]
    assert [set(dict(one["rivals"])) for one in bins] == [{word, ""} for word in SCRIPT.split()]


def test_one_channel_is_heard(script, tmp_path):
    soundfile.write(tmp_path / "call.wav", np.column_stack((SAMPLES[::-1], SAMPLES)), RATE)
    transcript = relisten.align(tmp_path / "call.wav", script, channel=2)
    assert [(word.text, word.channel) for word in transcript.words] == [(word, 2) for word in SCRIPT.split()]
    assert not relisten.align(tmp_path / "call.wav", script, channel=1).words


def test_a_model_gives_its_pronunciations(tmp_path):
    relisten.build(jargon.TEXT, tmp_path / "model", base="none", words={"xq": "dashboard"})
    transcript = relisten.align(jargon.CLIP, io.StringIO(JARGON.replace("dashboard", "xq")), tmp_path / "model")
    assert transcript.words[3].text == "xq,"
    assert transcript.words[3].confidence > 0.9


def test_bad_input_gets_one_line(run, script, tmp_path):
    (tmp_path / "empty.txt").write_text("* * *\n")
    for arguments, message in [
        ((CLIP, tmp_path / "empty.txt"), "has no words to align"),
        ((script, CLIP), "name the recording first"),
        ((tmp_path / "missing.wav", script), "missing.wav"),
        ((CLIP, script, "-o", script), "would overwrite an input"),
        ((CLIP, script, "--language", "de"), "--engine whisper"),
    ]:
        result = run("align", *arguments)
        assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)
        assert message in result.err
    assert script.read_text() == SCRIPT


def test_channels_that_differ_get_a_warning_and_one_can_be_chosen(tmp_path, caplog):
    quiet = np.zeros_like(SAMPLES)
    soundfile.write(tmp_path / "call.wav", np.column_stack(([*SAMPLES, *quiet], [*quiet, *SAMPLES])), RATE)
    relisten.align(tmp_path / "call.wav", io.StringIO(SCRIPT))
    assert "add --channel N" in caplog.text
    assert relisten.align(tmp_path / "call.wav", io.StringIO(SCRIPT), channel=2).words[0].start > len(SAMPLES) / RATE
    with pytest.raises(relisten.InputError, match="one channel at a time"):
        relisten.align(tmp_path / "call.wav", io.StringIO(SCRIPT), channel="each")
