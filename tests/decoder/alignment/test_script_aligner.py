"""The search and the marking, on made-up recognised words: word n lasts from n / 2 to n / 2 + 0.4 seconds."""

import random
import string

import numpy as np
import pytest

import relisten
from relisten.acoustic.neural.segmenting import FRAME_S, SpeechWindow
from relisten.decoder.alignment.ctc_scores import CtcScores
from relisten.decoder.alignment.letter_scores import LetterScores
from relisten.decoder.alignment.script import parse_script
from relisten.decoder.alignment.script_aligner import align_scored
from relisten.decoder.alignment.speech_activity import SpeechActivity
from relisten.decoder.first_pass.ctc.labels import Labels
from support.scripted_ctc import LABELS, scripted_scores


def activity_of(spans, duration_s):
    activity = SpeechActivity()
    middles_s = (np.arange(round(duration_s / FRAME_S)) + 0.5) * FRAME_S
    is_speech = np.zeros(len(middles_s), np.bool_)
    for start, end in spans:
        is_speech |= (start <= middles_s) & (middles_s < end)
    activity._is_speech = bytearray(is_speech)
    activity._sample_count = round(duration_s * 16000)
    return activity


def aligned(heard, text, language="en"):
    """In `heard`, _ is a silence, and ? is speech that the recogniser missed."""
    slots = [relisten.Word(word, index / 2, index / 2 + 0.4) for index, word in enumerate(heard.split())]
    activity = activity_of([(word.start, word.start + 0.5) for word in slots if word.text != "_"], len(slots) / 2)
    scores = LetterScores([word for word in slots if word.text not in "_?"], language)
    transcript = align_scored(scores, activity, parse_script([text], language))
    edges = [0, *(time for word in transcript.words for time in (word.start, word.end)), transcript.duration]
    assert edges == sorted(edges)
    assert all(word.start < word.end for word in transcript.words)
    return transcript


def starts(transcript):
    return [word.start for word in transcript.words]


def marks(passages):
    return [(round(passage.start, 1), round(passage.end, 1)) for passage in passages]


def nonsense(count, seed):
    chance = random.Random(seed)
    return " ".join("".join(chance.choices(string.ascii_lowercase, k=6)) for _ in range(count))


def test_the_script_keeps_its_spelling_however_the_words_were_written():
    transcript = aligned(
        "doctor fifo paid five dollars and twenty cents for sea food", "Dr. Fwiffo paid $5.20 for seafood."
    )
    assert transcript.text == "Dr. Fwiffo paid $5.20 for seafood."
    assert [(word.start, word.end) for word in transcript.words[2:]] == [(1.0, 1.4), (1.5, 3.9), (4.0, 4.4), (4.5, 5.4)]
    assert not transcript.unspoken and not transcript.unscripted


def test_long_passages_are_marked_at_the_start_the_middle_and_the_end():
    first, second, third = (nonsense(300, seed) for seed in range(3))
    added = [nonsense(count, seed) for seed, count in enumerate((200, 2000, 30), 10)]
    omitted = [nonsense(count, seed) for seed, count in enumerate((20, 500, 400), 20)]
    heard = " ".join((omitted[0], first, omitted[1], second, third, omitted[2]))
    transcript = aligned(heard, " ".join((added[0], first, second, added[1], third, added[2])))
    assert transcript.text == f"{first} {second} {third}"
    assert starts(transcript) == [index / 2 for index in (*range(20, 320), *range(820, 1420))]
    assert [(passage.index, passage.text) for passage in transcript.unspoken] == list(
        zip((0, 600, 900), added, strict=True)
    )
    assert marks(transcript.unscripted) == [(0, 10), (159.9, 410), (709.9, 910)]


REFRAIN = "row the boat ashore hallelujah and row the boat ashore"


def test_each_refrain_gets_its_own_time():
    verses = [nonsense(20, seed) for seed in range(30)]
    song = " ".join(f"{verse} {REFRAIN} {REFRAIN}" for verse in verses)
    assert starts(aligned(song, song)) == [index / 2 for index in range(30 * 40)]


def test_a_refrain_that_is_sung_more_or_less_often_than_written():
    one, two, three = (nonsense(20, seed) for seed in range(3))
    transcript = aligned(
        f"{one} {REFRAIN} {two} {REFRAIN} {three}", "\n".join((one, two, REFRAIN, REFRAIN, REFRAIN, three))
    )
    assert transcript.text == f"{one} {two} {REFRAIN} {three}"
    assert marks(transcript.unscripted) == [(9.9, 15)]
    assert [passage.text for passage in transcript.unspoken] == [f"{REFRAIN} {REFRAIN}"]


def test_missed_words_share_the_speech_in_their_gap():
    transcript = aligned(
        "we sailed along the coast _ _ ? ? ? until darkness fell",
        "We sailed along the coast, very slowly indeed, until darkness fell.",
    )
    missed = transcript.words[5:8]
    assert [word.text for word in missed] == ["very", "slowly", "indeed,"]
    assert 3.5 < missed[1].start < missed[2].start < missed[2].end <= 5
    assert max(word.confidence for word in missed) < min(word.confidence for word in transcript.words[:4])
    assert not transcript.unspoken and not transcript.unscripted


def test_a_swallowed_word_stays_but_an_aside_goes():
    transcript = aligned(
        "we sailed along coast _ until darkness fell", "We sailed along the coast [Laughter] until darkness fell."
    )
    assert transcript.text == "We sailed along the coast until darkness fell."
    assert transcript.unspoken == (relisten.Passage(1.9, 1.9, "[Laughter]", 5),)


@pytest.mark.parametrize("heard", ["_ _ _", f"{nonsense(100, 1)} the boat {nonsense(100, 2)}"])
def test_nothing_of_a_wrong_script_is_placed(heard):
    text = f"{nonsense(50, 3)} the boat {nonsense(50, 4)}"
    transcript = aligned(heard, text)
    assert transcript.words == ()
    assert [passage.text for passage in transcript.unspoken] == [text]
    assert len(transcript.unscripted) == (heard != "_ _ _")


def test_subtitles_break_at_the_scripts_lines_and_leave_out_what_was_not_said():
    text = "Ahoy there\nWho goes\nThis line was cut from the play\nA friend\n"
    subtitles = relisten.format_transcript(aligned("ahoy there who goes a friend", text), "srt")
    assert [cue.split("\n")[2:] for cue in subtitles.strip().split("\n\n")] == [
        ["Ahoy there"],
        ["Who goes"],
        ["A friend"],
    ]


def test_signs_that_are_not_said_stay_with_their_lines():
    transcript = aligned(
        "row the boat _ _ _ _ gently down stream", "♪ Row the boat ♪\n\n* * *\n\n♪ Gently down stream ♪\n"
    )
    assert transcript.text == "♪ Row the boat ♪ ♪ Gently down stream ♪"
    assert starts(transcript)[4:6] == [1.4, 3.5]
    assert transcript.line_starts == (5,)


def test_ctc_scores_give_letter_times_across_a_dropped_silence():
    logp = scripted_scores("the caf[ae] was open __and nobody else came in__ so we left early")
    window = SpeechWindow(np.zeros(0, np.float32), ((1.0, 2.8), (10.0, 11.0)), np.zeros(0, np.bool_))
    scores = CtcScores([(window, logp)], Labels.of(LABELS, len(LABELS)), 0.02)
    script = parse_script(["The café was open, so we left early."], "en")
    transcript = align_scored(scores, activity_of(window.spans, 12), script)
    assert starts(transcript) == [0.96, 1.12, 1.32, 1.48, 10.0, 10.12, 10.24, 10.44]
    assert [passage.index for passage in transcript.unscripted] == [4]


def test_a_mark_that_closes_a_line_stays_with_it():
    transcript = aligned("reef the jib _ _ _ take the tiller", "♪ Reef the jib. ♪\n\n♪ Take the tiller. ♪")
    closing, opening = transcript.words[4:6]
    assert (closing.text, opening.text) == ("♪", "♪")
    assert closing.end < 2 < opening.start
