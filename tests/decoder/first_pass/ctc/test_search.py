"""The CTC first pass, against trying every alignment."""

from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relisten
from relisten import InputError
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.matrices import log_probabilities
from relisten.decoder.first_pass.ctc.search import OOV_LETTER_LOGP, CtcSearch
from relisten.decoder.first_pass.ctc.vocabulary import CtcVocabulary
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS, Weights
from relisten.decoder.second_pass.expansion import rescore
from relisten.lm.formats.tables import open_table
from support.language_models import word_scores

CHARACTERS = [*"_ abcdefghijklmnopqrstuvwxyz'"]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    text = tmp_path_factory.mktemp("ctc") / "text"
    text.write_text("a ab b\nab aa a\nb b bab\nba a ab")
    relisten.train_lm(text, text.with_suffix(".rlm"), order=3, language=None)
    return open_table(text.with_suffix(".rlm"))


def exhaustive(logp, names, table, weights):
    best = {}
    for path in product(range(len(names)), repeat=len(logp)):
        words = tuple("".join(names[label] for label, _ in groupby(path)).replace("▁", " ").split())
        best[words] = max(best.get(words, -np.inf), logp[np.arange(len(path)), path].sum(dtype=np.float64))
    for words in best:
        unknown = sum(weights.unknown + OOV_LETTER_LOGP * len(word) for word in words if word not in table.words)
        language = sum(word_scores(table, [*words, "</s>"])) + unknown
        best[words] += weights.language * language + weights.word * len(words)
    return best


@given(st.sampled_from([("", " ", "a", "b"), ("▁a", "b", "", "▁ba"), ("▁", "ab", "a", "")]), st.integers(0, 10**6))
def test_the_search_finds_what_trying_everything_does(table, names, seed):
    random = np.random.default_rng(seed)
    logp = log_probabilities(random.normal(0, 3, (random.integers(1, 7), 4)), (4,))
    weights = Weights(random.uniform(0.1, 1.5), random.uniform(-1, 3), None, -1.0)
    search = CtcSearch(CtcVocabulary(table, Labels.of(names, 4)), weights, 2000, margins=(np.inf, np.inf))
    for chunk in np.array_split(logp, 2):
        search.feed(chunk)
    [found] = best_paths(rescore(search.lattice(), table, weights, np.inf, 10_000), weights)
    scores = exhaustive(logp, names, table, weights)
    assert found.score == pytest.approx(max(scores.values()), abs=1e-3)
    assert scores[tuple(word.text for word in search.words())] == pytest.approx(found.score, abs=1e-3)
    assert scores[tuple(found.text.split())] == pytest.approx(found.score, abs=1e-3)


def logits_for(text, labels=CHARACTERS, blank=0):
    frames = [frame for label in text for frame in (labels.index(label), blank)]
    return 20 * np.eye(len(labels))[frames]


def test_the_model_settles_a_doubt_and_an_unknown_word_gets_through(model):
    scores = logits_for("the tiler zorbix")
    scores = np.insert(scores, 14, np.zeros((2, len(CHARACTERS))), axis=0)
    scores[14, [0, CHARACTERS.index("l")]] = (20, 19)
    scores[15, 0] = 20
    transcript = relisten.Rescorer(model).decode(scores, CHARACTERS, alternatives=1)
    assert (transcript.text, transcript.alternatives[0].text) == ("the tiller zorbix", "the tiler zorbix")


def test_logits_posteriors_and_chunks_give_the_same(model):
    scores = logits_for("take" + "_" * 20 + " the tiller")
    rescorer = relisten.Rescorer(model)
    probabilities = np.exp(log_probabilities(scores, (len(CHARACTERS),)))
    whole = rescorer.decode(scores, CHARACTERS)
    assert [(word.text, word.start, word.end) for word in whole.words[:2]] == [("take", 0, 0.14), ("the", 1, 1.1)]
    for same in (probabilities, probabilities[None], probabilities.T, probabilities.tolist()):
        assert rescorer.decode(same, {label: index for index, label in enumerate(CHARACTERS)}) == whole
    *partial, final = rescorer.stream(np.array_split(scores, 10), CHARACTERS)
    assert (partial[0].text, partial[-1].text, final.words, final.final) == ("take", whole.text, whole.words, True)
    assert rescorer.decode(scores[:0], CHARACTERS).text == ""


def test_a_long_recording_is_decoded_whole(model):
    text = " ".join(["take the tiller"] * 400)
    scores = logits_for(text) * 0.5 + np.random.default_rng(0).normal(size=(2 * len(text), len(CHARACTERS)))
    for alternatives in (0, 1):
        transcript = relisten.Rescorer(model, beam=8).decode(scores, CHARACTERS, alternatives=alternatives)
        assert (transcript.text, np.mean([word.confidence for word in transcript.words]) > 0.9) == (text, True)


@pytest.mark.parametrize(
    ("content", "frame_labels"),
    [
        ('{"<pad>": 0, "<s>": 1, "|": 2, "T": 3, "H": 4, "E": 5}', [3, 4, 5, 2, 1, 3, 4, 5]),
        ("<blk> 0\n▁th 1\ne 2\n▁the 3\n, 4\n<unk> 5\n", [1, 2, 4, 3]),
        ("<blk> 0\n\n▁th 1\ne 2\n \n▁the 3\n, 4\n<unk> 5\n", [1, 2, 4, 3]),
        ('{"labels": ["", " ", "t", "h", "e", "x"], "is_bpe": false}', [2, 3, 4, 1, 2, 3, 4]),
        ("[PAD]\nth\n##e\nthe\n[UNK]\nx\n", [1, 2, 3]),
        ('["Ġthe", "Ġt", "he", "x", "y"]', [0, 5, 1, 2]),
    ],
)
def test_labels_as_networks_have_them(model, tmp_path, content, frame_labels):
    (tmp_path / "labels").write_text(content)
    assert relisten.Rescorer(model).decode(20 * np.eye(6)[frame_labels], tmp_path / "labels").text == "the the"


def test_tokens_that_fine_tuning_added_are_found_beside_the_vocabulary(model, tmp_path):
    (tmp_path / "vocab.json").write_text('{"|": 0, "t": 1, "h": 2, "e": 3, "[PAD]": 4}')
    (tmp_path / "added_tokens.json").write_text('{"</s>": 6, "<s>": 5}')
    for scores in (np.eye(7), np.eye(5)):
        assert relisten.Rescorer(model).decode(20 * scores[[1, 2, 4, 3]], tmp_path / "vocab.json").text == "the"


def test_pieces_make_a_decimal_and_bytes_make_letters(model):
    labels = ["▁10", ".", "5", "▁caf", "<0xC3>", "<0xA9>", "▁a"]
    assert relisten.Rescorer(model).decode(30 * np.eye(8)[:6], np.array(labels)).text == "10.5 café"


@pytest.mark.parametrize(
    ("scores", "labels", "cause"),
    [
        (np.zeros((5, 7)), CHARACTERS, "frames by 29 labels"),
        (np.full((5, 29), np.nan), CHARACTERS, "frame 0"),
        (np.zeros((5, 2)), ["a", " "], "blank"),
        (np.zeros((5, 3)), [*"ab_"], "starts a word"),
        (np.zeros((5, 3)), [*"я _"], "no word of the model"),
        (np.eye(3)[[0, 0, 1]], [*"a "], "first column looks like the blank"),
    ],
)
def test_scores_and_labels_that_do_not_fit_are_refused(model, scores, labels, cause):
    with pytest.raises(InputError, match=cause):
        relisten.Rescorer(model).decode(scores, labels)


def test_the_real_utterance(run, data, jargon_model):
    hypothesis = run("rescore", data / "formats/ctc/logits.json", "--model", jargon_model).out
    assert hypothesis.startswith("i have a good deal of will you remember and what i have set my mind upon no doubt")


def test_the_benchmark_scores_a_text_over_all_its_alignments(run, model, tmp_path):
    (tmp_path / "data").mkdir()
    np.save(tmp_path / "data/a.npy", logits_for("take the tiller"))
    (tmp_path / "data/labels.txt").write_text("\n".join(CHARACTERS))
    row = relisten.recipe("ctc", tmp_path / "data", tmp_path / "out", lm=model)["decoders"]["relisten"]
    language = sum(word_scores(open_table(model / "second-pass.rlm"), ["take", "the", "tiller", "</s>"]))
    assert row["score"] == pytest.approx(
        RESCORING_WEIGHTS["ctc"].language * language + 3 * RESCORING_WEIGHTS["ctc"].word, abs=1e-2
    )


@pytest.mark.parametrize("alternatives", [0, 1])
@pytest.mark.parametrize(
    ("spelled", "expected"),
    [("take 3.5% of $1,200.", "take 3.5% of $1,200"), ("at 10:30, take 3. 5", "at 10:30 take 3 5")],
)
def test_numbers_keep_their_signs(model, spelled, expected, alternatives):
    labels = [*CHARACTERS, *"01235.,:%$"]
    transcript = relisten.Rescorer(model).decode(logits_for(spelled, labels), labels, alternatives=alternatives)
    assert transcript.text == expected


@pytest.mark.parametrize("padding", [0, -100, -np.inf])
def test_the_padding_of_a_batch_is_dropped(model, padding):
    logp = log_probabilities(logits_for("take the tiller") / 4, (len(CHARACTERS),))
    rescorer = relisten.Rescorer(model)
    for scores in (logp, np.exp(logp)):
        padded = np.pad(scores, ((0, 40), (0, 0)), constant_values=padding)
        assert rescorer.decode(padded, CHARACTERS) == rescorer.decode(scores, CHARACTERS)


@pytest.mark.parametrize("name", ["tokens.txt", "vocab.txt"])
def test_disambiguation_symbols_have_no_columns(model, tmp_path, name):
    labels = ["<blk>", "▁th", "e", "x", "#0", "#1"]
    (tmp_path / name).write_text("".join(f"{label} {column}\n" for column, label in enumerate(labels)))
    np.save(tmp_path / "a.npy", 20 * np.eye(4)[[0, 1, 0, 2, 0, 0]])  # as many frames as labels
    assert [one.text for one in relisten.rescore(tmp_path / "a.npy", model)] == ["the\n"]


def test_scores_are_not_transposed_just_because_the_frames_number_as_the_labels(model):
    logits = logits_for("take the tiller")[: len(CHARACTERS), :-2]
    for scores in (logits, log_probabilities(logits, (len(CHARACTERS) - 2,))):
        with pytest.raises(InputError, match="frames by 29 labels"):
            relisten.Rescorer(model).decode(scores, CHARACTERS)


def test_a_small_model_in_capitals_neither_joins_unknown_words_nor_prints_capitals(run, data):
    hypothesis = run("rescore", data / "formats/ctc/logits.json", "--lm", data / "formats/arpa/quicklm.lm").out
    assert hypothesis.startswith("i have a good deal of ")
