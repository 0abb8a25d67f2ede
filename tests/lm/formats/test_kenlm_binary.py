"""Tests queries on a KenLM binary. tiny.kenlm is what KenLM's build_binary makes of tiny.arpa."""

import itertools
import sys

import pytest

import relisten
from relisten import InputError
from relisten.lm.formats.tables import open_table
from support.language_models import word_scores, write_text
from support.outside import FIXTURES, import_kenlm

BINARY = FIXTURES / "tiny.kenlm"
ARPA = FIXTURES / "tiny.arpa"
SENTENCES = [list(words) for words in itertools.product("abz", repeat=4)]


def test_it_scores_as_its_arpa_does(tmp_path):
    import_kenlm()
    words = [word for sentence in SENTENCES for word in (*sentence, "</s>")]
    assert word_scores(open_table(BINARY), words) == pytest.approx(word_scores(open_table(ARPA), words), abs=1e-5)
    text = write_text(tmp_path / "text", SENTENCES)
    theirs, ours = (relisten.perplexity(path, text, language=None) for path in (BINARY, ARPA))
    assert (theirs.oov, theirs.hit_rates) == (ours.oov, ours.hit_rates)
    assert theirs.perplexity == pytest.approx(ours.perplexity, rel=1e-5)


def test_what_cannot_be_done_with_it_is_explained(tmp_path, monkeypatch):
    import_kenlm()
    short = tmp_path / "short.bin"
    short.write_bytes(BINARY.read_bytes()[:200])
    with pytest.raises(InputError, match="cut short"):
        open_table(short)
    with pytest.raises(InputError, match="give the ARPA file"):
        relisten.convert_lm(BINARY, tmp_path / "model.rlm")
    monkeypatch.setitem(sys.modules, "kenlm", None)
    with pytest.raises(InputError, match="kenlm extra"):
        open_table(BINARY)
