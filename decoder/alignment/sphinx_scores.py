"""Frame scores from the acoustic model that comes with PocketSphinx, which itself only computes the cepstra."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from relisten.acoustic.audio import Samples
from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.aligner import Aligner
from relisten.acoustic.sphinx.features import append_deltas
from relisten.acoustic.sphinx.gaussians import TiedMixtures
from relisten.acoustic.sphinx.pcm import as_pcm, audible_pcm
from relisten.acoustic.sphinx.tied_scorer import TiedMixtureScorer
from relisten.acoustic.training.definition import SILENCE, STATES_PER_PHONE
from relisten.decoder.alignment.calibration import SPHINX_CALIBRATION
from relisten.decoder.alignment.frame_scores import FrameScores, LabelSet, SearchSettings, State
from relisten.decoder.alignment.speech_activity import SpeechActivity
from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND
from relisten.decoder.first_pass.sphinx.triphones import ALONE, FIRST, INSIDE, LAST, Triphones
from relisten.decoder.model.pronouncing import Pronouncer
from relisten.lm.arrays import Bools, Doubles, Floats, Longs

_SAMPLES_PER_FRAME = stock.SAMPLE_RATE // FRAMES_PER_SECOND
# The front end takes the audio in chunks. Each is led in by some of the one before, for its noise estimate to settle.
_CHUNK_FRAMES = 30 * FRAMES_PER_SECOND
_LEAD_IN_FRAMES = FRAMES_PER_SECOND
# A frame's window spans this many steps, and so its middle comes later than that of its own step.
_WINDOW_FRAMES = 3
_WINDOW_DELAY_S = 0.008
_DELTA_CONTEXT_FRAMES = 3
# The cepstral mean is taken over so many frames on either side. Those that are far from speech hardly count.
_MEAN_REACH_FRAMES = 4 * FRAMES_PER_SECOND
_NON_SPEECH_WEIGHT = 0.01
_SPEECH_MARGIN_S = 0.2
# The garbage model is an even mixture of the context-independent senones, plus this.
_GARBAGE_BONUS = 0.6
_LOWEST_SCORE = -15.0
_PAUSE_PHONES = (SILENCE, "+NSN+")
_LONGEST_WORD_LETTERS = 60


class SphinxScores(FrameScores):
    """Words are chains of triphones, and the labels are senones. It keeps only the recording's cepstra."""

    settings = SearchSettings(
        anchor_stride=STATES_PER_PHONE, anchor_bonus=-0.7, jump_cost=70, pause_cost=5, garbage_cost=100, skip_cost=110
    )
    calibration = SPHINX_CALIBRATION

    def __init__(self, blocks: Iterable[Samples], activity: SpeechActivity, pronouncer: Pronouncer) -> None:
        self._pronouncer = pronouncer
        self._triphones, self._scorer = _stock_model()
        phones = list(self._triphones.phones)
        self.pause_label = int(self._triphones.senones.max()) + 1
        self._base_senones = np.arange(len(phones) * STATES_PER_PHONE)
        self._is_pause_senone = np.isin(phones, _PAUSE_PHONES).repeat(STATES_PER_PHONE)
        self._cepstra = np.concatenate(list(_cepstra_by_chunk(blocks)))
        self.starts_s = np.arange(len(self._cepstra)) / FRAMES_PER_SECOND + _WINDOW_DELAY_S
        self.ends_s = self.starts_s + 1 / FRAMES_PER_SECOND
        self._is_audible: Bools = self._cepstra[:, 0] >= 0  # digital silence has a negative c0
        self._is_near_speech = activity.is_near_speech(self.starts_s, _SPEECH_MARGIN_S)

    def can_model(self, word: str) -> bool:
        return len(word) <= _LONGEST_WORD_LETTERS and bool(self._pronouncer.word(word))

    def word_models(self, before: str | None, word: str, after: str | None) -> list[list[State]]:
        """A state at the word's edge has two senones: for the neighbouring word's phone, and for a pause."""
        left = self._pronouncer.word(before)[0].split()[-1] if before else SILENCE
        right = self._pronouncer.word(after)[0].split()[0] if after else SILENCE
        models = []
        for phones in map(str.split, self._pronouncer.word(word)):
            joined = self._word_senones(left, phones, right)
            apart = self._word_senones(SILENCE, phones, SILENCE)
            models.append(list(map(_state_of, joined, apart)))
        return models

    def label_scores(self, frames: range, labels: Longs) -> Floats:
        is_pause = labels == self.pause_label
        senones = np.concatenate((self._base_senones, np.where(is_pause, 0, labels)))
        log_likelihoods = self._scorer.log_likelihoods(self._features(frames), senones)
        base, scores = np.split(log_likelihoods, [len(self._base_senones)])
        pause = base[self._is_pause_senone].max(axis=0)
        garbage = np.maximum(np.log(np.exp(base).mean(axis=0)) + _GARBAGE_BONUS, pause)
        scores -= garbage
        scores[:, ~self._is_audible[frames]] = _LOWEST_SCORE
        # Whatever is not speech, such as music, is as good a pause as silence.
        scores[is_pause] = np.where(self._is_audible[frames] & self._is_near_speech[frames], pause - garbage, 0)
        return np.maximum(scores, _LOWEST_SCORE, out=scores)

    def _word_senones(self, before: str, phones: Sequence[str], after: str) -> list[int]:
        """Return the senone of each state of a word that comes between the phones `before` and `after`."""
        indexes = [self._triphones.phones[phone] for phone in (before, *phones, after)]
        positions = [FIRST, *[INSIDE] * (len(phones) - 2), LAST] if len(phones) > 1 else [ALONE]
        contexts = zip(positions, indexes[1:-1], indexes[:-2], indexes[2:], strict=True)
        return [senone for context in contexts for senone in self._triphones.senones_of(*context)]

    def _features(self, frames: range) -> Doubles:
        """Return the features of some frames, with the mean of the speech around each taken off its cepstra."""
        reach = _MEAN_REACH_FRAMES + _DELTA_CONTEXT_FRAMES
        around = slice(max(frames.start - reach, 0), frames.stop + reach)
        cepstra = self._cepstra[around].astype(np.float64)
        weights = np.where(self._is_near_speech[around], 1, _NON_SPEECH_WEIGHT) * self._is_audible[around]
        total_weights = np.maximum(_sliding_sums(weights[:, None]), _NON_SPEECH_WEIGHT)
        chosen = np.array(frames) - around.start
        features: Doubles = append_deltas(cepstra)[chosen]
        features[:, 0] -= (_sliding_sums(cepstra * weights[:, None]) / total_weights)[chosen]
        return features


@cache
def _stock_model() -> tuple[Triphones, TiedMixtureScorer]:
    triphones = Triphones(stock.ACOUSTIC_MODEL)
    phone_of_senone = np.zeros(triphones.senones.max() + 1, np.int64)
    phone_of_senone[triphones.senones] = triphones.centres[:, None]
    return triphones, TiedMixtureScorer(TiedMixtures.read(stock.ACOUSTIC_MODEL), phone_of_senone)


@cache
def _state_of(*senones: int) -> State:
    labels = LabelSet(senones)
    return State(labels, labels)


def _sliding_sums(rows: Doubles) -> Doubles:
    """Return the sum of the rows within the cepstral mean's reach of each row."""
    totals = np.pad(rows, ((_MEAN_REACH_FRAMES + 1, _MEAN_REACH_FRAMES), (0, 0))).cumsum(axis=0)
    sums: Doubles = totals[2 * _MEAN_REACH_FRAMES + 1 :] - totals[: len(rows)]
    return sums


def _cepstra_by_chunk(blocks: Iterable[Samples]) -> Iterator[Floats]:
    """Yield a recording's cepstra, frames x coefficients, on one unbroken clock."""
    front_end = Aligner(stock.ACOUSTIC_MODEL)
    pending = np.zeros(0, np.float32)
    lead_in = 0

    def cepstra_up_to(end: int) -> Floats:
        samples = pending[: (end + _WINDOW_FRAMES) * _SAMPLES_PER_FRAME]
        padded = np.pad(samples, (0, _WINDOW_FRAMES * _SAMPLES_PER_FRAME))
        pcm = audible_pcm(padded) or as_pcm(padded, gain=0)
        return front_end.cepstra(pcm)[lead_in:end].astype(np.float32)

    for block in blocks:
        pending = np.concatenate((pending, block))
        while len(pending) >= (_CHUNK_FRAMES + _WINDOW_FRAMES) * _SAMPLES_PER_FRAME:
            yield cepstra_up_to(_CHUNK_FRAMES)
            pending = pending[(_CHUNK_FRAMES - _LEAD_IN_FRAMES) * _SAMPLES_PER_FRAME :]
            lead_in = _LEAD_IN_FRAMES
    yield cepstra_up_to(len(pending) // _SAMPLES_PER_FRAME)
