"""Tests the way from text to n-gram counts, and through count files."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relisten
from relisten import InputError
from relisten.lexicon.normalise import tokenise
from relisten.lm.formats.count_files import read_counts, write_counts
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.fields import Fields
from relisten.lm.ngram.merging import pool
from support.language_models import corpus_of, plain_counts, small_texts, spelled, write_text, zipf_text

orders = st.integers(1, 9)


def as_dict(counts):
    return {gram: count for gram, count in spelled(counts, counts.counts).items() if count}


@given(small_texts, orders)
def test_counts_equal_plain_counting(sentences, order):
    expected = {gram: c for length in range(1, order + 1) for gram, c in plain_counts(sentences, length).items()}
    assert as_dict(count_ngrams(corpus_of(sentences), order)) == expected


@given(st.lists(st.sampled_from(["a", "ab", "abcdefgh", "é", "\0", " ", "\t", "\n", "\u00a0", "\x1f"]), max_size=200))
def test_words_are_split_as_python_splits_them(parts):
    text = "".join(parts)
    corpus = Corpus.from_tokenised([tokenise(text, None)] * 2)
    expected = [word for line in text.split("\n") if line.split() for word in ("<s>", *line.split(), "</s>")]
    assert [corpus.words[token] for token in corpus.tokens] == expected * 2


@given(st.floats(-1e30, 1e30), st.sampled_from(["", ".6f", ".3E", "+g", ".25f"]))
def test_numbers_are_read_as_python_reads_them(number, form):
    text = format(number, form)
    values = Fields(f"{text} - . 1e 1.2.3 1-2 nan -Inf".encode()).numbers(np.arange(8))
    assert values[0] == pytest.approx(float(text), rel=1e-12, abs=1e-300)
    assert np.isnan(values[1:7]).all()
    assert values[7] == -np.inf


def test_documents_keep_their_bounds():
    corpus = Corpus.from_tokenised(["b a\na\n \n\n<s> b </s>", "a"])
    parts = np.split(np.array(corpus.words)[corpus.tokens], corpus.documents[1:-1])
    assert [" ".join(part) for part in parts] == ["<s> b a </s> <s> a </s>", "<s> b </s>", "<s> a </s>"]


@given(small_texts, small_texts, orders, st.sampled_from([1, 0.25, 1e-7, 123456.789]))
def test_pooled_counts_add_up_and_survive_a_file(tmp_path_factory, one, other, order, weight):
    parts = [count_ngrams(corpus_of(text), order) for text in (one, [[*words, "f"] for words in other])]
    first, second = map(as_dict, parts)
    path = tmp_path_factory.mktemp("counts") / "pooled.counts"
    write_counts(pool(parts, [1, weight]), path)
    expected = {gram: first.get(gram, 0) + weight * second.get(gram, 0) for gram in first | second}
    assert as_dict(read_counts(path)) == pytest.approx(expected)


@pytest.mark.parametrize("limits", [{}, {"max_words": 20}, {"min_count": 3, "closed": True}])
def test_count_files_give_the_model_of_their_text(tmp_path, limits):
    texts = [write_text(tmp_path / f"{seed}.txt", zipf_text(seed)) for seed in (0, 1)]
    for text in texts:
        relisten.count_ngrams(text, f"{text}.counts.gz", order=4, language=None)
    relisten.pool_counts([f"{text}.counts.gz" for text in texts], tmp_path / "both.counts")
    relisten.train_lm(texts, tmp_path / "text.arpa", order=3, language=None, **limits)
    for files in ([f"{text}.counts.gz" for text in texts], tmp_path / "both.counts"):
        relisten.train_lm(files, tmp_path / "counts.arpa", order=3, counts=True, **limits)
        assert (tmp_path / "counts.arpa").read_bytes() == (tmp_path / "text.arpa").read_bytes()


def test_count_files_as_others_write_them(tmp_path):
    lines = "b c 1.5\r\n\r\na b\t2\r\nb c\t1e0\r\n<s> <s>\t9\r\na d\t0\r\nc\t7\r\n"
    path = tmp_path / "counts"
    path.write_bytes(gzip.compress(lines.encode("utf-16")))
    assert as_dict(read_counts(path)) == {("a",): 2, ("b",): 2.5, ("c",): 7, ("a", "b"): 2, ("b", "c"): 2.5}


@pytest.mark.parametrize("line", ["just words", "a\t-1", "a\tnan", "7", "a " * 10 + "1"])
def test_a_bad_count_is_explained(tmp_path, line):
    path = tmp_path / "counts"
    path.write_text(f"a\t1\n{line}\n")
    with pytest.raises(InputError, match="line 2: expected"):
        read_counts(path)
