"""Individual-word models in pass 2: which recognised words trigger which arcs."""

import json
import shutil

import numpy as np
import pytest

import relisten
from relisten.decoder.first_pass.sphinx.spec import SPHINX_TRAITS
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Word
from relisten.decoder.second_pass.rescoring import FirstPassLattice, SecondPass
from relisten.decoder.second_pass.triggers import TriggeredModel
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, FORMS, with_defaults
from relisten.lm.individual.scoring import Targets
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.ratio import RatioModel
from support import jargon, topics
from support.language_models import corpus_of, train
from support.lattices import exhaustive_scores, random_lattice
from support.sailing import CLIP, SPOKEN, TEXT

SENTENCES = [sentence for document in topics.documents(0) for sentence in document]
TABLE = HashedTable.from_model(train(SENTENCES, 2))
WRITTEN = LatticeTraits(weights=Weights(1, 0), punctuated=True)


def model_of(name, **given):
    models = WordModels(TextIndex.of(corpus_of(SENTENCES), topics.STOP_WORDS))
    parameters = with_defaults(name, **given)
    return CombinedModel(models, parameters, TABLE) if name == COMBINED else PaperModel(models, parameters)


def timed(text, confidence=1.0):
    return [Word(word, i, i + 1, confidence) for i, word in enumerate(text.split())]


def sausage(*slots):
    """Each slot maps its competing words to their acoustic scores."""
    source, words, scores = zip(*((i, *arc) for i, slot in enumerate(slots) for arc in slot.items()), strict=True)
    names = sorted(set(words))
    arcs = {"source": source, "target": np.add(source, 1), "word": list(map(names.index, words)), "acoustic": scores}
    return Lattice.from_arcs(names, range(len(slots) + 1), **arcs, start=0, end=len(slots))


def score_at(triggered, word, start, end):
    ids = triggered.placed(triggered.word_ids([word]), np.array([start]), np.array([end]))
    return triggered.score(triggered.start()[None], ids)[0][0]


@pytest.mark.parametrize("name", [COMBINED, "posterior-weighted", "weighted-frequency"])
def test_neither_a_word_nor_its_competitor_is_a_trigger_for_the_same_audio(name):
    model = model_of(name)
    for start, end in [(1.0, 2.0), (0.9, 2.1), (1.0, 1.1), (1.9, 2.0), (1.5, 3.0), (1.85, 2.4), (0.0, 1.4)]:
        models = [TriggeredModel(TABLE, model, [], timed(f"the {word} the")) for word in ("pa", "pb", "qa", "of")]
        assert len({score_at(triggered, "pa", start, end) for triggered in models}) == 1
    assert score_at(models[1], "pa", 2.0, 3.0) > score_at(models[2], "pa", 2.0, 3.0)


@pytest.mark.parametrize("name", [COMBINED, *FORMS])
def test_later_words_count_only_a_posteriori_and_earlier_utterances_only_in_the_papers_models(name):
    def winner(*slots):
        return (
            second_pass.decide(FirstPassLattice(sausage(*slots), SPHINX_TRAITS, Weights())).hypotheses[0].words[1].text
        )

    second_pass = SecondPass(TABLE, model_of(name, order=1))
    the = {"the": 0}
    tie = {"pa": 0, "qa": 0}
    by_later = [winner(the, tie, the, {f"{one}b": 0}, {f"{one}c": 0}) for one in "pq"]
    assert (by_later == ["pa", "qa"]) == (name == COMBINED or FORMS[name].posterior)
    by_earlier = []
    for one in "pq":
        second_pass.forget()
        second_pass.remember(timed(f"{one}b {one}c {one}d"))
        by_earlier.append(winner(the, tie, the))
    assert (by_earlier == ["pa", "qa"]) == (name != COMBINED)


@pytest.mark.parametrize("name", ["exponential-frequency", "posterior-exponential"])
def test_the_recognised_path_scores_as_its_text_does(name):
    model = model_of(name, order=9, decay=3.0)
    before = ["qa", "of", "qb"]
    now = SENTENCES[1]
    second_pass = SecondPass(TABLE, model)
    second_pass.remember(timed(" ".join(before)))
    lattice = sausage(*({word: 0} for word in now))
    path = second_pass.decide(FirstPassLattice(lattice, SPHINX_TRAITS, Weights(1, 0))).hypotheses[0]
    expected = np.log(model.in_text(*Targets.of(model, topics.corpus([[before, now]])))[len(before) + 1 :]).sum()
    assert path.score == pytest.approx(expected, 1e-5)


def test_the_combined_model_takes_triggers_from_the_words_own_sentence_and_gives_its_end_none():
    def score(now, word, start):
        return score_at(TriggeredModel(TABLE, model_of(COMBINED), timed("qd"), now), word, start, start + 1)

    end = Word("</s>", 0, 0, 1)
    words = timed("qb the pb the qc")
    punctuated = [*words[:2], end, *words[2:4], end, words[4], end]
    assert score(punctuated, "pa", 3) == score(words[2:4], "pa", 3) > score([], "pa", 3)
    assert score(punctuated, "pa", 1) == score(words[:2], "pa", 1) < score([], "pa", 1)
    assert score(words, "</s>", 3) == score([], "</s>", 3)


@pytest.mark.parametrize("earlier", ["ketch", "catch"])
def test_a_rare_word_gains_from_an_earlier_segment_however_that_wrote_it(earlier):
    text = [*SENTENCES * 3, ["ketch"], ["catch"]]
    table = HashedTable.from_model(train(text, 2))
    index = TextIndex.of(corpus_of(text), topics.STOP_WORDS)
    second_pass = SecondPass(table, CombinedModel(WordModels(index), with_defaults(COMBINED), table))
    second_pass.remember(timed(f"{earlier.title()}, of the pa."))
    lattice = sausage({"The": 0}, {"ketch": 0, "catch": 0})
    assert second_pass.decide(FirstPassLattice(lattice, WRITTEN, WRITTEN.weights)).words[1].text == earlier


def test_triggers_gain_as_much_under_an_engines_ratio_as_without_it():
    def gain(wrap_lm):
        lattice = FirstPassLattice(sausage({"pb": 0}, {"the": 0}, {"pa": 0}), WRITTEN, WRITTEN.weights)
        plain, triggered = (
            SecondPass(TABLE, individual, wrap_lm=wrap_lm).decide(lattice).hypotheses[0].score
            for individual in (None, model_of(COMBINED))
        )
        return triggered - plain

    assert gain(lambda model: RatioModel(model, TABLE)) == pytest.approx(gain(None), abs=1e-4)
    assert gain(None) > 0.05


def test_doubtful_triggers_count_for_less_only_if_asked():
    def gain(posteriors, confidence):
        return score_at(
            TriggeredModel(TABLE, model_of(COMBINED, posteriors=posteriors), [], timed("pb", confidence)), "pa", 1, 2
        )

    assert gain(False, 0.2) == gain(False, 1) == gain(True, 1) > gain(True, 0.2)


@pytest.mark.parametrize("seed", range(20))
def test_without_triggers_the_two_searches_find_the_tables_best_path(seed):
    text = [list(letters) for letters in ("abcd", "abd", "ca", "dab", "bb")]
    table = HashedTable.from_model(train(text, 3))
    lattice = random_lattice(seed)
    model = CombinedModel(WordModels(TextIndex.of(corpus_of(text), "abcd")), with_defaults(COMBINED), table)
    best = SecondPass(table, model).decide(FirstPassLattice(lattice, SPHINX_TRAITS, Weights())).hypotheses[0]
    assert best.score == pytest.approx(exhaustive_scores(lattice, table, Weights())[0][1], abs=1e-3)


@pytest.fixture(scope="module")
def individual(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models") / "m"
    relisten.build(TEXT, folder, base="none", second_pass="individual")
    return folder


def test_only_a_continuous_recording_takes_triggers_from_the_one_before(individual, recogniser, tmp_path):
    relisten.individual_lm(TEXT, tmp_path / "paper", model="linear")
    ours = relisten.Recogniser(individual, lm=tmp_path / "paper", adapt=False)
    first, second, third = (ours.transcribe(CLIP, alternatives=1, continuous=one) for one in (False, True, False))
    assert first.text == SPOKEN
    assert first == third != second
    assert first != recogniser.transcribe(CLIP, alternatives=1)


def test_it_works_on_a_base_and_with_hotwords(run, tmp_path):
    assert run("build", TEXT, "-o", tmp_path / "m", "--second-pass", "individual", "--order", 3).status == 0
    recogniser = relisten.Recogniser(tmp_path / "m", hotwords=["grafana", "kubernetes node"])
    assert {"grafana", "kubernetes"} <= set(recogniser.transcribe(jargon.CLIP).text.split())
    assert recogniser.transcribe_samples(np.zeros(16000), 16000).text == ""


def test_a_paper_model_serves_by_an_edit_or_from_its_own_folder(run, individual, model, tmp_path):
    edited = tmp_path / "edited"
    shutil.copytree(individual, edited)
    manifest = json.loads((edited / "individual.json").read_text())
    (edited / "individual.json").write_text(json.dumps(manifest | {"parameters": {"model": "posterior-linear"}}))
    assert run("transcribe", CLIP, "--model", edited).out == f"{SPOKEN}\n"
    relisten.individual_lm(TEXT, tmp_path / "own", model="weighted-frequency")
    assert run("transcribe", CLIP, "--model", model, "--lm", tmp_path / "own").out == f"{SPOKEN}\n"
    (edited / "individual.json").unlink()
    assert "no individual.json" in run("transcribe", CLIP, "--model", edited).err


def test_a_topics_table_serves_pass_1(run, individual, tmp_path):
    table = tmp_path / "t.arpa"
    assert run("lm", "export", individual, "--cues", "jib,tiller", "-o", table).status == 0
    assert run("build", TEXT, "-o", tmp_path / "m", "--base", "none", "--first-pass", table).status == 0
    ours, plain = (relisten.perplexity(folder / "first-pass.lm.bin", TEXT) for folder in (tmp_path / "m", individual))
    assert ours.perplexity == pytest.approx(relisten.perplexity(table, TEXT).perplexity, 0.01) != plain.perplexity
    assert run("transcribe", CLIP, "--model", tmp_path / "m").out == f"{SPOKEN}\n"
