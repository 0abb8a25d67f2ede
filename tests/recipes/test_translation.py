"""The recipe on made-up lists, in which the decoder prefers a scrambled sentence to the right one."""

import json
import random

import numpy as np
import pytest
from sacrebleu.metrics.bleu import BLEU

from relisten.evaluation.bleu import bleu_of_statistics, lower_case_statistics
from relisten.recipes.translation.lists import read_lists

WORDS = "we reef the jib and steer for a quay before ebb tide , then rest .".split()


@pytest.fixture
def data(tmp_path):
    generator = random.Random(0)
    references = [WORDS[start : start + 7] for start in range(10)]
    lines = []
    for number, words in enumerate(references):
        for rank, hypothesis in enumerate([words[:4] + words[:3:-1], words, words[::-1]][: 2 + number % 2]):
            language = -generator.uniform(1, 2)
            other = -rank / 5 - language / 10
            total = other + language / 10 - 100 * (number % 3)  # with a penalty that no feature shows
            lines.append(f"{number}||| {' '.join(hypothesis)} ||| lm: {language} tm: {other} ||| {total - 9}\n")
    folder = tmp_path / "data"
    folder.mkdir()
    (folder / "nbest.txt").write_text("".join(lines))
    (folder / "references.txt").write_text("".join(f"{' '.join(words).capitalize()}\n" for words in references))
    (folder / "text.txt").write_text("".join(f"{' '.join(WORDS[start:])}\n" for start in range(9)))
    return folder


def test_bigrams_find_the_right_sentences_and_the_commands_agree(run, data, tmp_path):
    assert run("recipe", "translation", "--data", data, "-o", tmp_path / "out").status == 0
    results = json.loads((tmp_path / "out/results.json").read_text())
    unigram, bigram, _ = results["added"]["table"]["Witten-Bell"]
    assert unigram["bleu"] == pytest.approx(results["first_choice"]["bleu"])
    assert bigram["bleu"] == pytest.approx(100) == results["oracle"]["bleu"]
    assert bigram["interval"][0] > 0

    def bleu(lm_weight):
        reranked = run("rescore", data / "nbest.txt", "--lm", tmp_path / "a.arpa", "--lm-weight", lm_weight)
        (tmp_path / "out.txt").write_text(reranked.out)
        scored = run("wer", data / "references.txt", tmp_path / "out.txt", "--bleu", "--no-ids", "--json")
        return json.loads(scored.out)["bleu"]["lower_case"]

    options = "--tokenized", "--order", 2, "--smoothing", "witten-bell"
    run("lm", "train", data / "text.txt", "-o", tmp_path / "a.arpa", *options)
    assert bleu(bigram["fitted"]["lm_weight"]) == pytest.approx(bigram["fitted"]["bleu"])
    assert bleu(0) == pytest.approx(results["first_choice"]["bleu"])


def test_the_weight_of_the_decoders_lm_is_recovered(data):
    first_line = (data / "nbest.txt").read_text().split("\n")[0]
    feature = float(first_line.split("lm:")[1].split()[0])
    assert read_lists(data / "nbest.txt", data / "references.txt").old_lm[0, 0] == pytest.approx(feature / 10)


def test_references_must_match_the_lists(run, data, tmp_path):
    (data / "references.txt").write_text("one\n")
    result = run("recipe", "translation", "--data", data, "-o", tmp_path / "out")
    assert result.status == 1
    assert "has 1 lines for the 10 lists" in result.err


@pytest.mark.parametrize("hypothesis", ["We reef the jib, then rest", "we reef jib the", "the jib", "no no no no", ""])
def test_the_formula_is_sacrebleus(hypothesis):
    reference = "We reef the jib, and then rest."
    expected = BLEU(lowercase=True).corpus_score([hypothesis], [[reference]]).score
    statistics = lower_case_statistics([reference], [hypothesis])
    assert np.allclose(bleu_of_statistics(statistics), expected)
