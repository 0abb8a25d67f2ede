"""Finished transcripts, as Whisper, whisper.cpp and WhisperX write them."""

import json

import pytest

import relisten


def whisper_words(*words, key="probability"):
    return [{"word": text, "start": start, "end": end, key: 0.5} for text, start, end in words]


def cpp(text, start_ms, end_ms, **more):
    return {"text": text, "offsets": {"from": start_ms, "to": end_ms}, **more}


TIMED = [("Raise", 20.0, 20.5), ("it.", 21.0, 22.0)]
SPACED = [(f" {text}", start, end) for text, start, end in TIMED]
SEGMENT = {"start": 20, "end": 22, "text": " Raise it."}
TOKENS = [cpp("[_BEG_]", 0, 0), cpp(" Ra", 20000, 20200), cpp("ise", 20200, 20500), cpp(" it.", 21000, 22000, p=0.5)]


def read(tmp_path, content, **options):
    (tmp_path / "talk.json").write_text(json.dumps(content, indent=1))
    [outcome] = relisten.rescore(tmp_path / "talk.json", **options)
    return outcome


def timed(outcome):
    return [(word.text, word.start, word.end) for word in outcome.transcript.words]


@pytest.mark.parametrize(
    "content",
    [
        {"text": " Raise it." * 3000, "segments": [{**SEGMENT, "tokens": [1, 2], "words": whisper_words(*SPACED)}]},
        {"segments": [{**SEGMENT, "words": whisper_words(*TIMED, key="score")}], "word_segments": []},
        {"transcription": [cpp(" Raise it.", 20000, 22000, tokens=TOKENS)]},
        {"transcription": [cpp(" Ra", 20000, 20200), cpp("ise", 20200, 20500), cpp(" it.", 21000, 22000)]},
        {"task": "transcribe", "duration": 30, "text": "Raise it.", "words": whisper_words(*TIMED)},
    ],
)
def test_words_keep_their_own_times(tmp_path, caplog, content):
    outcome = read(tmp_path, content, format="ctm")
    assert (outcome.id, timed(outcome), caplog.text) == ("talk", TIMED, "")


def test_words_without_times_share_those_around_them(tmp_path):
    assert timed(read(tmp_path, {"segments": [SEGMENT]})) == [("Raise", 20, 21.25), ("it.", 21.25, 22)]
    first, last = whisper_words(("Raise", 20, 20.5), ("sails.", 21, 22))
    segment = {**SEGMENT, "text": "Raise 12 sails.", "words": [first, {"word": "12"}, last]}
    outcome = read(tmp_path, {"segments": [segment]})
    assert timed(outcome)[1] == ("12", 20.5, 21)
    assert [word.confidence for word in outcome.transcript.words] == [0.5, 1, 0.5]


def test_silence_and_faults(tmp_path):
    assert read(tmp_path, {"text": "", "segments": []}).text == "\n"
    assert "needs `text`, `start` and `end`" in read(tmp_path, {"segments": [{"text": "a"}]}).error
    assert "`end` is 'soon', which is no number" in read(tmp_path, {"segments": [{**SEGMENT, "end": "soon"}]}).error


def test_a_hotword_replaces_words_that_sound_like_it_and_takes_their_time(tmp_path):
    words = whisper_words((" Try", 1, 2), (" post", 2, 3), (" grass", 3, 4), (" now.", 4, 5))
    content = {"segments": [{"start": 1, "end": 5, "text": " Try post grass now.", "words": words}]}
    assert timed(read(tmp_path, content, hotwords=["Postgres"])) == [("Try", 1, 2), ("Postgres", 2, 4), ("now.", 4, 5)]
    assert read(tmp_path, content, hotwords=["Kubernetes"]).text == "Try post grass now.\n"
    assert read(tmp_path, content, hotwords=["Post Grass"]).text == "Try Post Grass now.\n"
    assert read(tmp_path, content, hotwords=["PG = post grass"]).text == "Try PG now.\n"
    words[2]["start"] = words[2]["end"] = words[3]["start"] = 4.5
    assert read(tmp_path, content, hotwords=["Postgres"]).text == "Try post grass now.\n"
