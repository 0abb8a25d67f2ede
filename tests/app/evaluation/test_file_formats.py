"""Scoring the files that relisten, sclite, PocketSphinx and Whisper write."""

import json
import re
import shutil
import subprocess

import numpy as np
import pytest

import relisten
from relisten import InputError, Transcript, Word
from support.outside import require

SEGMENTS = [{"id": 0, "start": 0, "end": 1, "text": " Reef the"}, {"id": 1, "start": 1, "end": 2, "text": " job."}]
# Each says "reef the job".
ONE_RECORDING = {
    "whisper.json": json.dumps({"text": " Reef the job.", "segments": SEGMENTS}),
    "whisperx.json": json.dumps({"segments": SEGMENTS}, indent=2),
    "segments.json": json.dumps(SEGMENTS),
    "cpp.json": json.dumps({"transcription": [{"text": " Reef the j"}, {"text": "ob"}, {"text": " ."}]}),
    "sphinx.json": '{"b":0,"t":"reef","w":[]}\n{"b":1,"t":"the job","w":[]}\n',
    "whisper.tsv": "start\tend\ttext\n0\t1000\tReef the\n1000\t2000\tjob.\n",
    "cpp.csv": 'start,end,text\n0,1000," Reef the"\n1000,2000," job."\n',
    "whisper.txt": "Reef the\njob.\n",
    "printed.txt": "[00:00.000 --> 00:01.000]  Reef the\n[00:01.000 --> 00:02.000]  job.\n",
    "a.srt": "1\n00:00:00,000 --> 00:00:01,000\n<i>Reef the</i>\n\n2\n00:00:01,000 --> 00:00:02,000\njob.\n",
    "a.vtt": "WEBVTT\n\nfirst\n00:00.000 --> 00:01.000\n<v Ann>Reef\nthe\n\nsecond\n00:01.000 --> 00:02.000\njob.\n",
    "rolling.vtt": "WEBVTT\n\n00:00.000 --> 00:01.000\nreef the\n\n00:01.000 --> 00:02.000\nreef the\njob\n",
    "talk.ctm": "talk A 0.5 0.2 the(2)\ntalk A 0.1 0.3 reef 0.9\ntalk A 0.7 0.1 <sil>\ntalk A 1.0 0.2 job\n",
    "sphinx.hyp": "<s> reef the job </s> (TALK -3020)\n",
    "by-id.json": '{"talk": "reef the job"}',
    "array.json": json.dumps([{"id": "talk", "text": "reef the job"}], indent=1),
}


def score(folder, reference, hypothesis, **options):
    """Score two files, each given as its name and its content."""
    for name, content in (reference, hypothesis):
        (folder / name).write_text(content)
    return relisten.wer(folder / reference[0], folder / hypothesis[0], **options)


def sclite(folder, arguments):
    """Return sclite's words and errors for each speaker."""
    require(shutil.which("sctk"), "Debian's sctk")
    command = f"sctk sclite {arguments} -D -o rsum stdout".split()
    report = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    rows = re.findall(r"\| (s\d) +\| +\d+ +(\d+) +\|(?: +\d+){4} +(\d+)", report)
    return {speaker: (int(words), int(errors)) for speaker, words, errors in rows}


@pytest.mark.parametrize("name", ONE_RECORDING)
def test_each_form_of_one_recording(tmp_path, name):
    reference = ("ref.stm", ";; a comment\ntalk 1 ann 0.0 0.9 <o,f0,female> reef the\ntalk 1 ann 0.9 2.0 jib\n")
    result = score(tmp_path, reference, (name, ONE_RECORDING[name]), language="pt")
    assert (result.reference_words, result.confusions) == (3, [("jib", "job", 1)])


@pytest.mark.parametrize("format", ["text", "tsv", "json", "ctm", "srt", "vtt"])
def test_a_folder_of_each_of_our_formats(tmp_path, format):
    references = {"first talk": "reef the jib", "b": "R&D", "silent": ""}
    for name, text in references.items():
        words = tuple(Word(word, index, index + 1, 1.0) for index, word in enumerate(text.split()))
        content = relisten.format_transcript(Transcript(words=words, duration=3), format, id=name)
        (tmp_path / f"{name}.{format.replace('text', 'txt')}").write_text(content)
    result = relisten.wer(references, tmp_path, normaliser="none")
    assert (result.errors, result.reference_words, result.extra) == (0, 4, [])


def test_a_folder_with_all_of_whispers_formats_counts_each_recording_once(tmp_path):
    for ending in ("json", "tsv", "txt"):
        (tmp_path / f"talk.wav.{ending}").write_text(ONE_RECORDING[f"whisper.{ending}"])
    assert relisten.wer({"talk": "reef the job"}, tmp_path, language="pt").errors == 0


def test_a_subtitle_that_repeats_the_one_before_counts(tmp_path):
    cues = "".join(f"{n}\n00:00:0{n},000 --> 00:00:0{n},900\nThank you.\n\n" for n in (1, 2, 3))
    assert score(tmp_path, ("a.txt", "Thank you."), ("b.srt", cues), language="pt").insertions == 4


@pytest.mark.parametrize(
    ("reference", "hypothesis", "ids", "expected"),
    [
        ("The cat sat.\n", "The cat sang.\n", None, (1, 3, 1)),
        ("we went\n\ngo home\n", "he went\noh\ngo home\n", None, (2, 4, 3)),
        ("we went out\nand came home\n", "we\nwent out and came home\n", None, (0, 6, 1)),
        ("we went out and came home\n", "we went\nout and\ncame home\n", None, (0, 6, 1)),
        ("a we went\nb go home\n", "b go home\na we sent\n", None, (1, 4, 2)),
        ("ann\twe went\nbob\tgo home\n", "bob go home\nann we sent\n", None, (1, 4, 2)),
        ("ann we went\nbob go home\n", "bob go home\nann we sent\n", True, (1, 4, 2)),
        ("b12 is low\n", "b12 is slow\n", False, (1, 3, 1)),
    ],
)
def test_lines_with_and_without_ids(tmp_path, reference, hypothesis, ids, expected):
    result = score(tmp_path, ("ref.txt", reference), ("hyp.txt", hypothesis), ids=ids, language=None)
    assert (result.errors, result.reference_words, len(result.utterances)) == expected


def test_the_remedy_for_a_side_without_ids_works(tmp_path):
    files = (("ref.tsv", "a\twe went\nb\tgo home\n"), ("hyp.txt", "we went\ngo hum\n"))
    with pytest.raises(InputError, match="--no-ids"):
        score(tmp_path, *files)
    assert score(tmp_path, *files, ids=False).utterances["b"].errors == 1


def test_alternatives_and_optional_words_score_as_in_sclite(tmp_path):
    reference = "i { want to / wanna / @ } go (uh) home { a { b / c } / d }"
    hypotheses = ["i wanna go home a c", "I want to go uh home d", "i go er home d", "i wanna go uh a b x"]
    files = [
        (name, "".join(f"{text} (s{number}-1)\n" for number, text in enumerate(texts)))
        for name, texts in (("ref.trn", [reference] * 4), ("hyp.trn", hypotheses))
    ]
    speakers = score(tmp_path, *files, language="pt").speakers
    ours = {name: (errors.reference_words, errors.errors) for name, errors in speakers.items()}
    assert ours == sclite(tmp_path, "-r ref.trn trn -h hyp.trn trn -i rm")


def test_stm_and_ctm_score_as_in_sclite(tmp_path):
    random = np.random.default_rng(0)
    stm = ctm = ""
    for recording, channel, segment in np.ndindex(2, 2, 6):
        source = f"call{recording} {'AB'[channel]}"
        words = [f"w{segment}x{index}" for index in range(5)]
        text = "IGNORE_TIME_SEGMENT_IN_SCORING" if segment == 3 else " ".join(words)
        stm += f"{source} s{2 * channel + segment % 2} {10 * segment + 2}.00 {10 * segment + 7}.00 {text}\n"
        # The first and the last word lie between the segments.
        for index, word in enumerate(["early", *words, "late"], 1):
            if random.random() < 0.8:
                ctm += f"{source} {10 * segment + index}.10 0.50 {word if random.random() < 0.8 else 'other'}\n"
    speakers = score(tmp_path, ("ref.stm", stm), ("hyp.ctm", ctm), language=None).speakers
    ours = {name: (errors.reference_words, errors.errors) for name, errors in speakers.items()}
    assert ours == sclite(tmp_path, "-r ref.stm stm -h hyp.ctm ctm")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.trn", "{ a / b (x)\n", "line 1: a `{` has no `}`"),
        ("a.stm", "talk 1 ann soon later hello\n", "line 1: is not STM"),
        ("a.ctm", "talk 1 0.0 0.1 hello\ntalk 1 0.1\n", "line 2: is not CTM"),
        ("a.json", '{\n"text": "cut sh', "not valid JSON"),
        ("a.json", '{"results": [1]}', "holds no transcript"),
        ("a.json", "[1, 2]", "not a JSON object"),
        ("a.srt", "hello\n", "as subtitles do"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=cause):
        score(tmp_path, (name, content), ("hyp.tsv", "x\thello\n"))
