"""Tests the reader of PocketSphinx's binary trie, on its bundled model and on our own files."""

import math

import numpy as np
import pocketsphinx
import pytest

import relisten
from relisten import InputError
from relisten.acoustic.sphinx import stock
from relisten.lm.formats.sphinx_write import write_sphinx_binary
from relisten.lm.formats.tables import read_model
from relisten.lm.ngram.corpus import END, START
from relisten.lm.table.hashed import HashedTable
from support.language_models import spelled, train, zipf_text
from support.sailing import TEXT


def test_the_bundled_model_agrees_with_pocketsphinx_on_100_000_ngrams():
    """Half are n-grams of each length that the model lists. The others get another last word, so as to back off."""
    model = read_model(stock.LANGUAGE_MODEL)
    logs = pocketsphinx.LogMath()
    random = np.random.default_rng(0)
    theirs = pocketsphinx.NGramModel(pocketsphinx.Config(), logs, str(stock.LANGUAGE_MODEL))
    table = HashedTable.from_model(model)
    checked = 0
    assert model.sizes == (72_548, 2_051_541, 1_669_625)
    for length, size in enumerate(model.sizes, 1):
        grams = model.spell(length, random.integers(size, size=36_000))
        grams[::2, -1] = random.permutation(grams[::2, -1])
        grams = grams[(grams[:, :-1] != END).all(axis=1) & (grams[:, -1] > START)]
        states = np.full((len(grams), 2), -1, np.int32)
        for column in grams.T:
            ours, states = table.score(states, column.copy())
        expected = [theirs.prob([model.words[word] for word in gram[::-1]]) * math.log(1.0001) for gram in grams]
        assert np.abs(ours - expected).max() < 3e-4
        checked += len(grams)
    assert checked >= 100_000


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_our_own_binary_reads_back(tmp_path, order):
    model = train(zipf_text(0), order)
    write_sphinx_binary(model, tmp_path / "model.bin")
    read = read_model(tmp_path / "model.bin")
    for part in ("logp", "backoff"):
        assert spelled(read, getattr(read, part)) == pytest.approx(spelled(model, getattr(model, part)), abs=0.004)


def test_damage_gives_an_error_or_a_model_but_no_crash(tmp_path):
    path = tmp_path / "model.lm.bin"
    write_sphinx_binary(train(zipf_text(0, 30), 3), path)
    whole = path.read_bytes()
    random = np.random.default_rng(0)
    refused = 0
    header = range(19, 36)  # after the magic bytes
    codebooks_end = header.stop + 3 * 4 * 2**16
    for at in [*header, *random.integers(codebooks_end, len(whole), 150)]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ int(random.integers(1, 256))]) + whole[at + 1 :])
        try:
            HashedTable.from_model(read_model(path))
        except InputError:
            refused += 1
    assert refused > 30
    path.write_bytes(whole[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_model(path)


def test_stock_names_the_bundled_model(tmp_path):
    relisten.convert_lm("stock", tmp_path / "stock.rlm")
    assert relisten.perplexity(tmp_path / "stock.rlm", TEXT) == relisten.perplexity(stock.LANGUAGE_MODEL, TEXT)
