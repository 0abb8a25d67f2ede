"""`SentenceScorer` and `lm perplexity --sentences`, against KenLM's module."""

import json
import math
import pickle

import pytest

import relisten
from support.outside import import_kenlm
from support.sailing import TEXT

SENTENCES = ["take the tiller", "", "  the\tzorbix é the\nsail ", "the </s> the <s> <unk>", "the tiller " * 300]
# Around the length from which a sentence no longer fits on the stack.
SENTENCES += ["the " * length for length in range(123, 131)]


@pytest.fixture(scope="module")
def arpa(tmp_path_factory):
    path = tmp_path_factory.mktemp("scorer") / "lm.arpa"
    relisten.train_lm(TEXT, path, order=4)
    return path


@pytest.mark.parametrize("bos", [True, False])
@pytest.mark.parametrize("eos", [True, False])
def test_the_scores_are_kenlms(arpa, bos, eos):
    ours = relisten.SentenceScorer(arpa)
    theirs = import_kenlm().Model(str(arpa))
    for sentence in (one for one in SENTENCES if "<" not in one):
        assert ours.score(sentence, bos, eos) == pytest.approx(theirs.score(sentence, bos, eos), rel=1e-4)
        assert ours.perplexity(sentence) == pytest.approx(theirs.perplexity(sentence), rel=1e-3)
        expected = [(pytest.approx(logp, abs=1e-4), *rest) for logp, *rest in theirs.full_scores(sentence, bos, eos)]
        assert ours.full_scores(sentence, bos, eos) == expected
    assert (ours.order, "tiller" in ours, "zorbix" in ours) == (4, True, False)


def test_a_batch_and_single_words_give_the_same(arpa):
    scorer = relisten.SentenceScorer(arpa)
    assert scorer.score_batch(iter(SENTENCES * 50)) == pytest.approx(list(map(scorer.score, SENTENCES * 50)))
    assert scorer.score_batch([]) == []
    assert pickle.loads(pickle.dumps(scorer)).score("the sail") == scorer.score("the sail")
    state = scorer.start()
    total = 0
    for word in ("take", "zorbix", "tiller", "</s>"):
        logp, state = scorer.advance(state, word)
        total += logp
    assert total == pytest.approx(scorer.score("take zorbix tiller"))
    assert relisten.SentenceScorer(arpa, language="en").score("Take the tiller!") == scorer.score("take the tiller")
    with pytest.raises(relisten.InputError, match="take it from `start`"):
        scorer.advance((), "the")
    with pytest.raises(relisten.InputError, match="a list of sentences"):
        scorer.score_batch("take the tiller")


def test_the_command_prints_a_line_for_each_sentence(run, arpa, tmp_path):
    (tmp_path / "text").write_text("Take the tiller! The zorbix.\n")
    rows = [
        line.split("\t") for line in run("lm", "perplexity", arpa, tmp_path / "text", "--sentences").out.splitlines()
    ]
    assert [row[2:] for row in rows] == [["4", "0", "take the tiller"], ["3", "1", "the zorbix"]]
    expected = relisten.SentenceScorer(arpa).score_batch(row[-1] for row in rows)
    assert [float(row[0]) for row in rows] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("make", [relisten.train_lm, relisten.individual_lm])
def test_the_sentences_add_up_to_the_whole_text(run, tmp_path, make):
    path = tmp_path / ("lm.rlm" if make is relisten.train_lm else "lm")
    make(TEXT, path)
    (tmp_path / "text").write_text("Take the tiller! The zorbix sail.\n")
    lines = run("lm", "perplexity", path, tmp_path / "text", "--sentences", "--json").out.splitlines()
    scores = [(one["tokens"] - one["oov"], math.log(one["perplexity"])) for one in map(json.loads, lines)]
    mean = sum(known * entropy for known, entropy in scores) / sum(known for known, _ in scores)
    assert math.exp(mean) == pytest.approx(relisten.perplexity(path, tmp_path / "text").perplexity, rel=1e-4)
