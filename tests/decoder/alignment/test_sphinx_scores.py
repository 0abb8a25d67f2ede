import numpy as np

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.aligner import Aligner
from relisten.acoustic.sphinx.pcm import audible_pcm
from relisten.decoder.alignment import sphinx_scores
from relisten.decoder.alignment.script import parse_script
from relisten.decoder.alignment.search import find_words
from relisten.decoder.alignment.speech_activity import SpeechActivity
from relisten.decoder.model.pronouncing import Pronouncer
from support.sailing import SAMPLES, SPOKEN


def test_the_words_start_where_pocketsphinx_aligns_them_whatever_the_chunks(monkeypatch):
    monkeypatch.setattr(sphinx_scores, "_CHUNK_FRAMES", 200)
    pronouncer = Pronouncer({})
    activity = SpeechActivity()
    scores = sphinx_scores.SphinxScores(activity.listen([SAMPLES]), activity, pronouncer)
    assert len(scores.starts_s) == len(SAMPLES) // 160
    matches = find_words(scores, parse_script([SPOKEN], "en"))
    frames = Aligner(stock.ACOUSTIC_MODEL)(audible_pcm(SAMPLES), list(map(pronouncer.word, SPOKEN.split())))
    errors_s = [abs(match.start - np.argmax(frames.word == index) / 100) for index, match in enumerate(matches)]
    # The clip falls quiet before two words, and PocketSphinx counts that as part of them.
    differing = [word for word, error_s in zip(SPOKEN.split(), errors_s, strict=True) if error_s > 0.03]
    assert differing == ["take", "and"]
    assert max(errors_s) < 0.15
