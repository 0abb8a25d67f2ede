"""Runs one battery of checks over every way of storing an n-gram LM."""

import gzip
import math
import re
import shutil
import subprocess
import unicodedata

import numpy as np
import pocketsphinx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relisten
from relisten import InputError
from relisten.lm import workspace
from relisten.lm.formats import arpa_read
from relisten.lm.formats.tables import open_table, read_model, writer_for
from relisten.lm.ngram.trie import LN_10
from relisten.lm.smoothing.methods import METHODS
from relisten.lm.table.hashed import HashedTable
from support.language_models import spelled, train, word_scores, write_text, zipf_text
from support.outside import FIXTURES, import_kenlm, require

QUERIES = zipf_text(0)[:40] + zipf_text(1)[:40]
ARPA = (FIXTURES / "tiny.arpa").read_text()
# Worked by hand from tiny.arpa, in log10: a full match, backing off twice, and an unknown word.
TINY_SCORES = {"a b </s>": [-0.2, -0.1, -0.3], "a a": [-0.2, -0.05 - 0.25 - 0.5], "b z": [-0.4 - 0.7, -0.15 - 2]}


def save(model, path):
    writer_for(path)(model, path)
    return path


def assert_is_tiny(table):
    for text, scores in TINY_SCORES.items():
        assert word_scores(table, text.split()) == pytest.approx(np.array(scores) * LN_10, abs=1e-5)


@pytest.mark.parametrize("order", range(1, 10))
@pytest.mark.parametrize(("first", "second"), [(".arpa", ".rlm"), (".rlm", ".arpa.gz")])
def test_saving_and_converting_keep_every_score(tmp_path, order, first, second):
    model = train(zipf_text(0), order)
    relisten.convert_lm(save(model, tmp_path / f"a{first}"), tmp_path / f"b{second}")
    words = [word for query in QUERIES for word in (*query, "</s>")]
    expected = word_scores(HashedTable.from_model(model), words)
    for name in (f"a{first}", f"b{second}"):
        assert word_scores(open_table(tmp_path / name), words) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("name", ["tiny.arpa", "tiny-v1.rlm", "tiny-v2.rlm", "tiny-v2-quantised.rlm"])
def test_stored_files_give_the_scores_worked_by_hand(name):
    assert_is_tiny(open_table(FIXTURES / name))


@pytest.mark.parametrize(
    "content",
    [
        ARPA.replace("\n", "\r\n").encode("utf-8-sig"),
        ARPA.encode("utf-16"),
        ARPA.replace("\n", "\r").encode(),
        ARPA.replace("\t", "  ").replace("<unk>", "<UNK>").replace("-0.5", "-5e-1").encode(),
        gzip.compress(f"made by some tool\n\n{ARPA}".encode()),
    ],
    ids=["windows", "utf-16", "old mac", "other spellings", "preamble"],
)
def test_arpa_as_others_write_it(tmp_path, content):
    path = tmp_path / "model.lm"
    path.write_bytes(content)
    assert_is_tiny(open_table(path))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\\end\\", "", "cut short"),
        ("\\data\\", "", "not an ARPA model"),
        ("ngram 2=3", "ngram 2=999999999999", "header counts"),
        ("ngram 2=3", "ngram 2=2", "there are 3"),
        ("-0.3\tb </s>", "-0.3\tq </s>", "line 16: a word here"),
        ("-0.3\tb </s>", "nan\tb </s>", "line 16: expected a log probability"),
    ],
)
def test_a_bad_arpa_file_is_explained(tmp_path, old, new, cause):
    path = tmp_path / "model.arpa"
    path.write_text(ARPA.replace(old, new))
    with pytest.raises(InputError, match=cause):
        open_table(path)


@given(
    st.sampled_from(["tiny.arpa", "tiny-v1.rlm", "tiny-v2.rlm", "tiny-v2-quantised.rlm"]),
    st.randoms(use_true_random=False),
)
def test_a_damaged_table_is_refused_or_gives_finite_scores(tmp_path_factory, name, random):
    content = bytearray((FIXTURES / name).read_bytes())
    for _ in range(random.randint(1, 4)):
        content[-random.randint(1, len(content))] = random.randrange(256)
    path = tmp_path_factory.mktemp("damaged") / name
    path.write_bytes(content)
    try:
        scores = word_scores(open_table(path), "a b </s> b a a z </s>".split())
        relisten.convert_lm(path, path.with_name("copy.rlm"))
    except InputError as error:
        assert name in str(error)
    else:
        assert np.isfinite(scores).all()


def test_a_short_or_newer_table_is_refused(tmp_path):
    content = (FIXTURES / "tiny-v1.rlm").read_bytes()
    path = tmp_path / "model.rlm"
    for changed, cause in [(content[:-4], "cut short"), (content[:8] + b"\3" + content[9:], "upgrade relisten")]:
        path.write_bytes(changed)
        with pytest.raises(InputError, match=cause):
            open_table(path)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_pocketsphinx_reads_our_binary(tmp_path, order):
    model = train(zipf_text(0), order)
    logs = pocketsphinx.LogMath()
    theirs = pocketsphinx.NGramModel(pocketsphinx.Config(), logs, str(save(model, tmp_path / "model.lm.bin")))
    for query in zipf_text(0)[:40]:
        words = ["<s>", *reversed(query), "</s>"]
        scores = [theirs.prob(words[i::-1][:order]) * math.log(1.0001) for i in range(1, len(words))]
        assert scores == pytest.approx(word_scores(HashedTable.from_model(model), words[1:]), abs=0.005)


@pytest.mark.parametrize("order", [2, 3, 6])
def test_kenlm_agrees_on_our_arpa_and_its_perplexity(tmp_path, order):
    path = save(train(zipf_text(0), order), tmp_path / "model.arpa")
    theirs = import_kenlm().Model(str(path))
    scored = [score for query in QUERIES for score in theirs.full_scores(" ".join(query))]
    ours = word_scores(open_table(path), [word for query in QUERIES for word in (*query, "</s>")])
    assert ours == pytest.approx([log10 * LN_10 for log10, _, _ in scored], abs=1e-4)
    text = tmp_path / "text"
    text.write_text("\n".join(map(" ".join, QUERIES)))
    known = [log10 for log10, _, unknown in scored if not unknown]
    result = relisten.perplexity(path, text, language=None)
    lengths = [length for _, length, unknown in scored if not unknown]
    assert result.hit_rates == pytest.approx([lengths.count(n + 1) / len(lengths) for n in range(order)])
    assert (result.tokens, result.oov) == (len(scored), len(scored) - len(known))
    assert result.oov
    assert result.perplexity == pytest.approx(10 ** -np.mean(known), rel=1e-5)


def test_kenlm_agrees_on_its_own_pruned_model(data):
    path = data / "formats/arpa/kenlm.arpa"
    theirs = import_kenlm().Model(str(path))
    ours = open_table(path)
    sentences = np.random.default_rng(0).choice(ours.words[3:], (200, 6)).tolist()
    for words in [*sentences, "looking on a little more loin also would consider higher".split()]:
        expected = [log10 * LN_10 for log10, _, _ in theirs.full_scores(" ".join(words))]
        assert word_scores(ours, [*words, "</s>"]) == pytest.approx(expected, abs=1e-4)


def test_other_toolkits_files_load(data):
    tables = [open_table(path) for path in (data / "formats/arpa").iterdir()]
    assert len(tables) >= 6
    assert all(-50 < word_scores(table, [table.words[-1]])[0] < 0 for table in tables)


@pytest.mark.parametrize("order", [1, 2, 5, 9])
@pytest.mark.parametrize("quantize", [False, True])
def test_running_text_scores_as_word_by_word(tmp_path, monkeypatch, order, quantize):
    monkeypatch.setattr(workspace, "BLOCK_ROWS", 250)
    model = train(zipf_text(0), order)
    path = tmp_path / "model.rlm"
    writer_for(path, quantize)(model, path)
    table = open_table(path)
    words = [word for query in QUERIES for word in (*query, "</s>")]
    assert table.score_text(table.word_ids(words))[0].tolist() == word_scores(table, words)
    assert word_scores(table, words) == pytest.approx(word_scores(HashedTable.from_model(model), words), abs=0.05)


def test_quantising_halves_a_table_and_keeps_its_perplexity(tmp_path):
    text, held_out = (write_text(tmp_path / str(seed), zipf_text(seed, 6000, 2000)) for seed in (0, 1))
    full = tmp_path / "full.rlm"
    small = tmp_path / "small.rlm"
    relisten.train_lm(text, full, order=4, language=None)
    relisten.convert_lm(full, small, quantize=True)
    assert small.stat().st_size < 0.6 * full.stat().st_size
    exact, rounded = (relisten.perplexity(path, held_out, language=None).perplexity for path in (full, small))
    assert rounded != exact
    assert rounded == pytest.approx(exact, rel=0.002)


def test_the_order_of_an_arpa_files_lines_makes_no_difference(tmp_path, monkeypatch):
    monkeypatch.setattr(arpa_read, "_CHUNK_BYTES", 500)
    model = train(zipf_text(0), 4)
    head, *sections, end = save(model, tmp_path / "model.arpa").read_text().split("\n\n")
    for seed, (title, *lines) in enumerate(section.split("\n") for section in list(sections)):
        sections[seed] = "\n".join([title, *np.random.default_rng(seed).permutation(lines)])
    path = tmp_path / "shuffled.arpa"
    path.write_text("\n\n".join([head, *sections, end]))
    read = read_model(path)
    assert spelled(read, read.logp) == pytest.approx(spelled(model, model.logp), abs=1e-5)
    assert spelled(read, read.backoff) == pytest.approx(spelled(model, model.backoff), abs=1e-5)


@pytest.mark.parametrize(("form", "encoding"), [("NFD", "utf-8"), ("NFC", "cp1252")])
def test_an_arpa_files_words_are_decoded(tmp_path, form, encoding):
    text = re.sub(r"(?<=[\t ])b\b", unicodedata.normalize(form, "déjà"), ARPA)
    for content in (text, text.replace(unicodedata.normalize(form, "déjà"), "déjà", 1)):
        path = tmp_path / "model.arpa"
        path.write_bytes(content.encode(encoding))
        assert open_table(path).words[3:] == ("a", "déjà")


@pytest.mark.parametrize(("smoothing", "order"), [*((name, 3) for name in METHODS), ("good-turing", 1)])
def test_every_peer_reads_every_methods_arpa(tmp_path, smoothing, order):
    require(shutil.which("irstlm"), "IRSTLM")
    model = train(zipf_text(0), order, smoothing)
    sentences = [query[::-1] for query in zipf_text(0)[:40]]
    path = save(model, tmp_path / "model.arpa")
    text = write_text(tmp_path / "text", sentences)
    ours = relisten.perplexity(path, text, language=None)
    kenlm = import_kenlm().Model(str(path))
    assert 10 ** -(sum(kenlm.score(" ".join(one)) for one in sentences) / ours.tokens) == pytest.approx(
        ours.perplexity, rel=1e-4
    )
    marked = [["<s>", *one, "</s>"] for one in sentences]
    command = ["irstlm", "compile-lm", path, f"--eval={write_text(text, marked)}"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert float(re.search(r" PP=(\S+)", printed)[1]) == pytest.approx(ours.perplexity, abs=0.02)
    logs = pocketsphinx.LogMath()
    sphinx = pocketsphinx.NGramModel(pocketsphinx.Config(), logs, str(path))
    total = sum(sphinx.prob(words[i::-1][:3]) for words in marked for i in range(1, len(words)))
    assert 1.0001 ** (-total / ours.tokens) == pytest.approx(ours.perplexity, rel=0.002)
