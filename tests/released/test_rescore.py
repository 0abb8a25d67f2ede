"""`rescore`, `Rescorer` and `tune`, for each kind of input."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import relisten
from released.terminal import run

pytestmark = pytest.mark.usefixtures("sailing_model")

LABELS = ["<pad>", "|", *"abcdefghijklmnopqrstuvwxyz"]
INPUTS = ["links.slf", "nodes.slf", "kaldi-text.lat", "kaldi-binary.lat", "nbest.jsonl", "moses.nbest", "vosk.json"]


def _ctc_scores():
    """Log posteriors, frames by labels, that spell "take the killer" with "tiller" close behind."""
    spelling = "take|the|killer"
    probabilities = np.full((2 * len(spelling), len(LABELS)), 1e-4)
    probabilities[1::2, LABELS.index("<pad>")] = 1
    for position, letter in enumerate(spelling):
        probabilities[2 * position, LABELS.index(letter)] = 1
    probabilities[2 * spelling.index("killer"), LABELS.index("t")] = 0.7
    return np.log(probabilities / probabilities.sum(axis=1, keepdims=True))


@pytest.fixture
def ctc_files():
    np.save("ctc.npy", _ctc_scores())
    Path("ctc-labels.json").write_text(json.dumps(LABELS))


@pytest.mark.parametrize("file", INPUTS)
def test_each_input(terminal, file):
    terminal.check(f"rescore {file} --format tsv")
    terminal.check(f"rescore {file} --model sailing --format json --alternatives 1")


@pytest.mark.parametrize("output_format", ["text", "network", "ctm", "srt", "vtt", "nbest", "slf", "kaldi", "svg"])
def test_each_output_format(terminal, output_format):
    terminal.check(f"rescore links.slf --model sailing --format {output_format}")


def test_weights(terminal):
    weights = "--lm-weight 2 --word-bonus 1 --unknown -1 --keep 0.3"
    terminal.check(f"rescore links.slf --model sailing {weights} --format nbest")


def test_taking_out_the_old_model(terminal):
    run("lm train held-out.txt -o old.arpa --order 2")
    terminal.check("rescore kaldi-text.lat --model sailing --old-lm old.arpa --frame-shift 0.03 --format nbest")


@pytest.mark.usefixtures("ctc_files")
def test_ctc_scores(terminal):
    terminal.check("rescore ctc.npy --labels ctc-labels.json --model sailing --format json --alternatives 2")


def test_our_own_lattices(terminal):
    run("transcribe sailing.flac --model sailing --lattices lattices")
    terminal.check("rescore lattices --model sailing --format json --alternatives 2")


def test_the_rescorer(golden):
    rescorer = relisten.Rescorer("sailing")
    hypotheses = [("Take the killer.", -0.3), ("Take the tiller!", -0.4)]
    golden.check_value("Rescorer.rerank", rescorer.rerank(hypotheses, means=True, alternatives=1))
    golden.check_value("Rescorer.decode", rescorer.decode(_ctc_scores(), LABELS))
    golden.check_value("Rescorer.stream", list(rescorer.stream(np.array_split(_ctc_scores(), 3), LABELS)))


@pytest.mark.usefixtures("ctc_files")
@pytest.mark.parametrize("source", ["nbest.jsonl", "links.slf", "ctc.npy --labels ctc-labels.json"])
def test_tuning_on_another_recognisers_output(terminal, source):
    """The reference is what the default weights get wrong, so the search has something to find."""
    stem = Path(source.split()[0]).stem
    utterance = "a" if stem == "nbest" else stem
    Path(f"{stem}-reference.tsv").write_text(f"{utterance}\ttake the killer\n")
    shutil.copytree("sailing", f"tuned-{stem}")
    terminal.check(f"tune {source} --references {stem}-reference.tsv --model tuned-{stem}")
    terminal.check_file(f"tuned-{stem}/model.json")
    terminal.check(f"rescore {source} --model tuned-{stem}")


def test_tuning_on_speech(terminal):
    Path("corpus").mkdir()
    shutil.copy("sailing.flac", "corpus")
    shutil.copy("demo.flac", "corpus")
    shutil.copy("references.tsv", "corpus/transcripts.tsv")
    shutil.copytree("sailing", "tuned")
    terminal.check("tune corpus --model tuned")
    terminal.check_file("tuned/model.json")
