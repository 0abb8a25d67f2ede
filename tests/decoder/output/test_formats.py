"""The output formats, subtitle cues, and the joining of segments' alternatives."""

import io
import itertools
import shutil
import subprocess

import av
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relisten
from relisten import Transcript, Word, format_transcript
from relisten.decoder.output.joining import join_segments
from relisten.decoder.output.subtitles import subtitle_cues
from relisten.decoder.output.transcript import Decision, Hypothesis
from support.outside import require

TIMINGS = st.lists(
    st.tuples(st.integers(1, 14), st.sampled_from([0, 0, 0, 0.1, 0.4, 3]), st.floats(0.03, 1)), max_size=60
)


def spoken(timings, clock=0.0):
    words = []
    for letters, pause, seconds in timings:
        words.append(Word("w" * letters, round(clock + pause, 2), round(clock + pause + seconds, 2)))
        clock = words[-1].end
    return Transcript(tuple(words), clock + 0.5)


@given(TIMINGS)
def test_cues_hold_every_word_and_can_be_read(timings):
    transcript = spoken(timings)
    cues = subtitle_cues(transcript)
    assert " ".join(line for cue in cues for line in cue.lines) == transcript.text
    for cue, limit in zip(cues, [*(cue.start for cue in cues[1:]), transcript.duration], strict=False):
        assert len(cue.lines) <= 2
        assert max(map(len, cue.lines)) <= 42
        assert min(1, limit - cue.start) - 1e-9 <= cue.end - cue.start <= min(7, limit - cue.start) + 1e-9


def test_a_cue_ends_at_a_pause_rather_than_when_it_is_full():
    words = [(4, 0, 0.3)] * 12 + [(4, 0.4, 0.3)] + [(4, 0, 0.3)] * 9
    assert [len(" ".join(cue.lines).split()) for cue in subtitle_cues(spoken(words))] == [12, 10]


@pytest.mark.parametrize("kind", ["srt", "vtt"])
def test_ffmpeg_reads_the_subtitles(kind):
    transcript = spoken([(9, 0.2, 0.5)] * 30, clock=3590)
    with av.open(io.BytesIO(format_transcript(transcript, kind).encode())) as media:
        read = [(one.pts, one.pts + one.duration, bytes(one).decode()) for one in media.demux() if one.size]
    assert read == [(round(c.start * 1000), round(c.end * 1000), "\n".join(c.lines)) for c in subtitle_cues(transcript)]


def test_vtt_is_escaped_and_silence_is_valid():
    assert "at&amp;t --&gt; &lt;b" in format_transcript(Transcript((Word("at&t --> <b", 0, 1),), 1), "vtt")
    assert [format_transcript(Transcript((), 0), kind) for kind in ("vtt", "srt", "ctm")] == ["WEBVTT\n\n", "", ""]
    with pytest.raises(relisten.InputError, match="choose from"):
        format_transcript(Transcript((), 0), "doc")


def test_sclite_scores_the_ctm(tmp_path):
    require(shutil.which("sctk"), "sclite, from Debian's sctk")
    words = Word("reef", 0.1, 0.5, 0.9), Word("a", 0.5, 0.6, 0.2), Word("jib", 3600, 3600.4, 1)
    (tmp_path / "h").write_text(format_transcript(Transcript(words, 3601), "ctm", file="in/my talk.wav"))
    (tmp_path / "r").write_text("my_talk 1 s 0 1 reef the\nmy_talk 1 s 3599 3601 jib\n")
    command = ["sctk", "sclite", "-r", "r", "stm", "-h", "h", "ctm", "-o", "pralign", "stdout"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert [line[-7:] for line in output.splitlines() if line.startswith("Scores")] == ["1 1 0 0", "1 0 0 0"]


@given(st.lists(st.lists(st.integers(-99, 0), min_size=1, max_size=4), max_size=4), st.integers(0, 6))
def test_the_alternatives_of_a_long_recording_are_the_best_of_all_combinations(scores, count):
    scores = [sorted(segment, reverse=True) for segment in scores]
    segments = [Decision([Hypothesis((Word(f"w{i}", 0, 1),), s) for i, s in enumerate(segment)]) for segment in scores]
    timed = [(2 * index, segment) for index, segment in enumerate(segments)]
    transcript = join_segments(timed, duration_s=2 * len(segments), alternatives=count)
    totals = sorted(map(sum, itertools.product(*scores)), reverse=True)
    assert transcript.words == tuple(Word("w0", 2 * at, 2 * at + 1) for at in range(len(scores)))
    assert [one.score for one in transcript.alternatives] == [total - totals[0] for total in totals[1 : 1 + count]]


def cue_lines(text):
    """The lines of each cue, for words that follow each other with no pause."""
    words = tuple(Word(word, index / 4, (index + 1) / 4) for index, word in enumerate(text.split()))
    return [cue.lines for cue in subtitle_cues(Transcript(words, len(words) / 4))]


def test_cues_and_their_lines_end_at_punctuation():
    text = "Before the ebb, we steer for the quay with Dr. Hale. Then he takes the tiller and we reef the jib again."
    assert cue_lines(text) == [
        ("Before the ebb,", "we steer for the quay with Dr. Hale."),
        ("Then he takes the tiller", "and we reef the jib again."),
    ]


def test_a_dictionarys_full_stops_are_no_punctuation():
    text = "the ketch from the u.s. steers for the quay before the ebb and then we reef the jib and take the tiller"
    assert [[len(line) for line in lines] for lines in cue_lines(text)] == [
        [len(line) for line in lines] for lines in cue_lines(text.replace(".", "x"))
    ]
