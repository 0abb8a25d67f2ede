import shutil
from dataclasses import replace

import numpy as np

import relisten
from relisten.decoder.first_pass.sphinx.spec import TUNING_GRID
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.tuning.weight_search import best_weights
from support.sailing import CLIP, SPOKEN


def write_corpus(folder, names):
    """A transcribed corpus with a copy of the synthetic clip under each name."""
    folder.mkdir()
    for name in names:
        shutil.copy(CLIP, folder / f"{name}.flac")
    (folder / "transcripts.tsv").write_text("".join(f"{name}\t{SPOKEN}\n" for name in names))
    return folder


def test_the_search_takes_a_broad_valley_over_a_lucky_point():
    def errors(weights):
        lucky = (weights.language, weights.word) == (7.5, 0)
        distance = abs(weights.language - 11.5) + abs(weights.word + 15) / 5 + (weights.sentence_break is not None)
        return np.array([0 if lucky else 5 + 10 * distance])

    assert best_weights(errors, Weights(), TUNING_GRID, np.array([True])) == Weights(11.5, -15, None)


def test_tuning_mends_bad_weights_and_keeps_good_ones(run, tmp_path, model):
    folder = shutil.copytree(model, tmp_path / "model")
    replace(ModelFolder.open(folder), weights=Weights(word=500)).write_manifest()
    result = relisten.tune(write_corpus(tmp_path / "dev", "abcde"), folder, preset="fast")
    assert result.before > 0 == result.after == result.held_out
    assert vars(ModelFolder.open(folder).weights) == result.weights
    assert relisten.Recogniser(folder).transcribe(CLIP).text == SPOKEN
    stored = (folder / "model.json").read_bytes()
    test = write_corpus(tmp_path / "test", "a")
    assert run("tune", test, "--model", folder).out.startswith("WER 0.00% before, 0.00% after\nkept")
    assert (folder / "model.json").read_bytes() == stored
