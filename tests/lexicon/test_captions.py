import pytest

from relisten.lexicon.normalise import read_tokenised

SRT = """1
00:00:01,000 --> 00:00:03,500
{\\an8}<i>We restarted the
pods</i> at dawn, and

2
00:00:03,500 --> 00:00:05,000 X1:40 X2:600
[door slams]
then 12 failed.
3
00:00:05,000 --> 00:00:06,000
- Why?
"""
VTT = """WEBVTT Kind: captions

NOTE checked 3 times

opening
00:01.000 --> 00:03.500 align:start
<v Ann>We restarted<00:02.000><c> the pods</c>

00:03.500 --> 00:04.000
We restarted the pods
at dawn, and then 12 failed.

00:05.000 --> 00:06.000
&gt;&gt; Why?"""
SBV = "0:00:01.000,0:00:03.500\nWe restarted the pods at dawn,\n\n0:00:03.500,0:00:06.000\nand then 12 failed. Why?\n"


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "file").write_bytes(text.encode(encoding))
    return "".join(read_tokenised([path], "en"))


@pytest.mark.parametrize("text", [SRT, VTT, SBV], ids=["srt", "vtt", "sbv"])
def test_only_what_is_said_is_read(tmp_path, text):
    said = "we restarted the pods at dawn and then twelve failed\nwhy\n"
    assert read(tmp_path, text) == read(tmp_path, text.replace("\n", "\r\n"), "utf-16") == said


def test_without_punctuation_a_cue_is_a_sentence(tmp_path):
    text = "1\n00:00:01,000 --> 00:00:02,000\nturn on\nthe lights\n\n2\n00:00:02,000 --> 00:00:03,000\nplay music\n"
    assert read(tmp_path, text) == "turn on the lights\nplay music\n"


def test_prose_about_subtitles_stays_prose(tmp_path):
    assert read(tmp_path, "A cue starts so:\n00:00:01,000 --> 00:00:02,000\nhello").startswith("a cue starts so")
