"""A call in every output format. The second speaker cuts in while the first goes on."""

import json

import pytest

from relisten import Transcript, Word, format_transcript
from relisten.decoder.channels.merging import merge_channels


def said(text, start_s):
    return tuple(Word(word, start_s + index / 2, start_s + (index + 1) / 2) for index, word in enumerate(text.split()))


CALL = merge_channels(
    {1: Transcript(said("how are you", 0) + said("good", 4), 6.0), 2: Transcript(said("fine thanks", 0.75), 6.0)}, 0
)


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("text", "Channel 1: how are you\nChannel 2: fine thanks\nChannel 1: good\n"),
        ("tsv", "call\thow are you fine thanks good\n"),
        ("ctm", "call 1 0.50 0.50 are 1.000\ncall 2 0.75 0.50 fine 1.000\ncall 1 1.00 0.50 you 1.000\n"),
        ("srt", "00,000 --> 00:00:01,500\nChannel 1: how are you\n\n2\n00:00:00,750 --> 00:00:02,217\nChannel 2: fine"),
        ("vtt", "00:00:04.000 --> 00:00:05.000\nChannel 1: good\n"),
    ],
)
def test_formats(format, text):
    assert text in format_transcript(CALL, format, id="call")


def test_json_has_words_by_time_and_turns():
    record = json.loads(format_transcript(CALL, "json"))
    assert [word["channel"] for word in record["words"]] == [1, 1, 2, 1, 2, 1]
    assert record["turns"][1] == {"channel": 2, "start": 0.75, "end": 1.75, "text": "fine thanks"}


def test_a_label_counts_in_a_subtitles_width():
    call = merge_channels({1: Transcript(said("seventeen " * 30, 0), 15.0), 2: Transcript((), 15.0)}, 0)
    assert max(map(len, format_transcript(call, "srt").splitlines())) <= 42
