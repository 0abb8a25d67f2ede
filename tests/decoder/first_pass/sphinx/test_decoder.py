"""What we rely on in PocketSphinx, and the traps that we work around."""

import math
import subprocess
import sys

import numpy as np
import pocketsphinx
import pytest

import relisten
from relisten import InputError
from relisten.acoustic.audio import read_audio
from relisten.acoustic.sphinx import stock
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.first_pass.sphinx.presets import settings_for
from relisten.decoder.lattice.formats.sphinx import read_sphinx_lattice
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import SPHINX_WEIGHTS
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.second_pass.expansion import rescore
from relisten.evaluation.alignment import error_rate
from relisten.lm.formats.rlm import open_rlm
from support.outside import FIXTURES
from support.sailing import SAMPLES, TEXT

# The final node is an ordinary word, and one edge leads to a <s> in mid-utterance.
LATTICE = """# -logbase 1.000100e+00
#
Frames 90
#
Nodes 6 (NODEID WORD STARTFRAME FIRST-ENDFRAME LAST-ENDFRAME)
0 sea 60 89 89 ; 0
1 <sil> 50 59 59 ; 0
2 the(2) 10 49 59 ; 0
3 <s> 0 9 9 ; 0
4 <s> 50 59 59 ; 0
5 [NOISE] 50 59 59 ; 0
#
Initial 3
Final 0
#
BestSegAscr 0 (NODEID ENDFRAME ASCR)
#
Edges (FROM-NODEID TO-NODEID ASCR)
1 0 -3000
2 1 -20000
2 4 -20000
2 5 -20000
3 2 -1000
4 0 -1
5 0 -9000
End
"""


@pytest.fixture(scope="module")
def trigram(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trigram")
    relisten.build(TEXT, folder, order=3, base="none")
    return ModelFolder.open(folder)


def both_paths(first_pass, model, samples, path):
    first_pass.decode(samples)
    assert first_pass.write_lattice(path)
    rescored = rescore(read_sphinx_lattice(path), open_rlm(model.second_pass), SPHINX_WEIGHTS)
    return first_pass.words(), best_paths(rescored, SPHINX_WEIGHTS)[0].words


def test_an_edge_scores_its_source_word(tmp_path):
    path = tmp_path / "a.lat"
    path.write_text(LATTICE)
    (best,) = best_paths(read_sphinx_lattice(path), SPHINX_WEIGHTS)
    assert best.words == (relisten.Word("the", 0.1, 0.5), relisten.Word("sea", 0.6, 0.9))
    assert best.score == pytest.approx(-24000 * math.log(1.0001) - 2 * 0.63)


@pytest.mark.parametrize(
    ("old", "new"), [("End", ""), ("Nodes 6", "Nodes 7"), ("1 0 -3000", "1 9 -3000"), ("-1\n", "x\n")]
)
def test_a_damaged_lattice_is_refused(tmp_path, old, new):
    path = tmp_path / "a.lat"
    path.write_text(LATTICE.replace(old, new))
    with pytest.raises(InputError, match=r"a\.lat"):
        read_sphinx_lattice(path)


@pytest.mark.parametrize("samples", [len(SAMPLES), 40_000], ids=["whole", "cut off"])
def test_its_own_trigram_and_weights_give_its_own_words_and_times(tmp_path, trigram, samples):
    theirs, ours = both_paths(SphinxDecoder(trigram, {}), trigram, SAMPLES[:samples], tmp_path / "a.lat")
    assert len(theirs) > 5
    assert [(word.text, word.start) for word in ours] == [(word.text, word.start) for word in theirs]
    assert ours[:-1] == theirs[:-1]


def test_its_own_trigram_gives_nearly_its_own_words_on_real_speech(tmp_path, data):
    relisten.build(data / "en/text/dev-related.txt", tmp_path / "model", order=3, base="none")
    model = ModelFolder.open(tmp_path / "model")
    first_pass = SphinxDecoder(model, settings_for("balanced", rescored=False))
    texts = []
    for audio in list(read_speech_corpus(data / "en/speech/dev").audio.values())[::10]:
        paths = both_paths(first_pass, model, np.concatenate(list(read_audio(audio, 16_000))), tmp_path / "a.lat")
        texts.append([[word.text for word in path] for path in paths])
    # Its search keeps one history per edge where ours keeps them all, so a few words differ.
    assert sum(len(theirs) for theirs, _ in texts) > 200
    assert error_rate(texts) < 0.04


def test_nothing_carries_over_between_pieces(tmp_path, trigram):
    first_pass = SphinxDecoder(trigram, {})
    noise = np.random.default_rng(0).normal(0, 0.2, 32_000).astype(np.float32)
    for name, samples in [("first", SAMPLES), ("noise", noise), ("again", SAMPLES)]:
        first_pass.decode(samples)
        first_pass.write_lattice(tmp_path / name)
    assert (tmp_path / "first").read_text() == (tmp_path / "again").read_text()


def test_hearing_a_piece_in_portions_tells_its_cepstral_mean(trigram):
    """It is worked out from how far PocketSphinx moves the mean that was set, so it rests on that mean's weight."""
    first_pass = SphinxDecoder(trigram, {})
    whole = first_pass.mean_of(SAMPLES)
    first_pass.begin()
    means = [first_pass.feed(portion, np.full(13, 20.0)) for portion in np.array_split(SAMPLES, 40)]
    assert np.mean(means, axis=0) == pytest.approx(whole, abs=0.5)


def test_empty_input_raises_and_a_result_can_be_none():
    decoder = pocketsphinx.Decoder(loglevel="FATAL")
    decoder.start_utt()
    with pytest.raises(IndexError):
        decoder.process_raw(b"", full_utt=True)
    decoder.end_utt()
    assert decoder.hyp() is None
    assert decoder.get_lattice() is None


def test_its_arpa_reader_crashes_on_a_file_that_ours_refuses(tmp_path):
    path = tmp_path / "short.arpa"
    path.write_text((FIXTURES / "tiny.arpa").read_text().replace("\\end\\", ""))
    load = "import pocketsphinx, sys; pocketsphinx.NGramModel.readfile(sys.argv[1])"
    assert subprocess.run([sys.executable, "-c", load, path], capture_output=True, cwd=tmp_path).returncode != 0
    with pytest.raises(InputError, match="cut short"):
        relisten.convert_lm(path, tmp_path / "model.lm.bin")


def test_the_stock_files_are_its_defaults():
    defaults = pocketsphinx.Config()
    ours = (stock.ACOUSTIC_MODEL, stock.DICTIONARY, stock.LANGUAGE_MODEL, stock.SAMPLE_RATE)
    assert [str(defaults[name]) for name in ("hmm", "dict", "lm", "samprate")] == list(map(str, ours))
