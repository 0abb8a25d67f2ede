"""`transcribe`: each format and option, batches, and long recordings."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

import relisten
from released.terminal import run

pytestmark = pytest.mark.usefixtures("sailing_model")


@pytest.mark.parametrize("output_format", ["text", "tsv", "json", "network", "ctm", "srt", "vtt"])
def test_each_format(terminal, output_format):
    terminal.check(f"transcribe sailing.flac --model sailing --format {output_format}")


@pytest.mark.parametrize(
    "options",
    [
        "--format json --alternatives 3",
        "--format ctm --no-rescore",
        "--format ctm --preset fast",
        "--format ctm --preset accurate",
        "--format ctm --preset accurate --no-adapt",
    ],
)
def test_each_option(terminal, options):
    terminal.check(f"transcribe sailing.flac --model sailing {options}")


def test_another_model_for_pass_2(terminal):
    run("lm train sailing.txt -o sailing-bigram.arpa --order 2")
    terminal.check("transcribe sailing.flac --model sailing --lm sailing-bigram.arpa --format ctm")


def test_hotwords(terminal):
    terminal.check("transcribe demo.flac --model sailing --hotwords hotwords.txt --boost 5 --format ctm")


def test_the_stock_model(terminal):
    terminal.check("transcribe demo.flac --format json")


def test_a_batch_in_an_output_folder(terminal):
    run("transcribe sailing.flac demo.flac --model sailing --format tsv -o transcripts")
    for path in sorted(Path("transcripts").glob("[!.]*")):
        terminal.check_file(path.as_posix())


def test_a_batch_from_python(golden):
    outcomes = relisten.transcribe_each(["sailing.flac"], "sailing", format="tsv")
    golden.check_value("transcribe_each", [[one.id, one.text, one.transcript.duration, one.error] for one in outcomes])


def test_samples_from_python(golden):
    samples, rate = soundfile.read("sailing.flac", dtype="int16")
    transcript = relisten.Recogniser("sailing").transcribe_samples(samples, rate, alternatives=1)
    golden.check_value("transcribe_samples", transcript)
    golden.check("format_transcript", relisten.format_transcript(transcript, "ctm", id="talk"))


def test_continuous_files_adapt_to_the_speaker(terminal):
    Path("chapter").mkdir()
    for number in range(1, 4):
        Path(f"chapter/{number}.flac").write_bytes(Path("sailing.flac").read_bytes())
    terminal.check("transcribe chapter --model sailing --continuous --format ctm")


def test_a_long_recording_is_decoded_in_segments(terminal):
    samples, rate = soundfile.read("sailing.flac", dtype="int16")
    pause = np.zeros(2 * rate, dtype="int16")
    soundfile.write("long.wav", np.concatenate([samples, pause] * 6), rate)
    terminal.check("transcribe long.wav --model sailing --format ctm")
