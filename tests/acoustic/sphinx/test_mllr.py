import numpy as np
import pytest

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.aligner import AlignedFrames, Aligner
from relisten.acoustic.sphinx.gaussians import TiedMixtures
from relisten.acoustic.sphinx.mllr import accumulate_statistics, adapt_gaussians
from relisten.decoder.model.pronouncing import bundled_dictionary
from support.sailing import SAMPLES, SPOKEN

PCM = (SAMPLES * 32767).astype(np.int16).tobytes()


@pytest.fixture(scope="module")
def mixtures():
    return TiedMixtures.read(stock.ACOUSTIC_MODEL)


@pytest.fixture(scope="module")
def frames(mixtures):
    return Aligner(stock.ACOUSTIC_MODEL)(PCM, [bundled_dictionary()[word] for word in SPOKEN.split()])


def test_the_mixture_weights_nearly_sum_to_one(mixtures):
    assert np.exp(mixtures.log_weights).sum(axis=2) == pytest.approx(0.95, abs=0.05)


def test_our_features_fit_the_states_that_pocketsphinx_aligned(mixtures, frames):
    assert [mixtures.phones[phone] for phone in dict.fromkeys(frames.phone[frames.word == 0])] == ["R", "IY", "F"]
    assert frames.word.max() == len(SPOKEN.split()) - 1
    statistics = accumulate_statistics(mixtures, mixtures.gaussians, frames, 1.0 * (frames.word >= 0))[0]
    gaussians = mixtures.gaussians
    squares = statistics.squares - 2 * gaussians.means * statistics.sums + statistics.frames * gaussians.means**2
    spread = (squares / gaussians.variances).sum(axis=(0, 2, 3)) / statistics.frames.sum(axis=(0, 2, 3)) / 13
    assert spread == pytest.approx(1.1, abs=0.4)


def test_words_that_cannot_fit_give_no_alignment_and_do_no_harm(mixtures, frames):
    aligner = Aligner(stock.ACOUSTIC_MODEL)
    assert aligner(PCM[:8000], [["S T R EH NG TH S"]] * 30) is None
    assert np.array_equal(aligner(PCM, [bundled_dictionary()[word] for word in SPOKEN.split()]).senone, frames.senone)


def test_the_likelihood_is_that_of_the_plain_formula(mixtures, frames):
    means, variances = (part[frames.phone] for part in vars(mixtures.gaussians).values())
    densities = -0.5 * ((frames.features[:, :, None] - means) ** 2 / variances + np.log(variances)).sum(axis=3)
    expected = np.logaddexp.reduce(densities + mixtures.log_weights[frames.senone], axis=2).sum(axis=1)
    weights = np.random.default_rng(0).random(len(expected))
    assert accumulate_statistics(mixtures, mixtures.gaussians, frames, weights)[1] == pytest.approx(expected @ weights)


def test_a_planted_change_is_recovered_even_for_unseen_phones(mixtures):
    """Frames are drawn from changed means, under senones made to name one Gaussian each."""
    random = np.random.default_rng(0)
    means = mixtures.gaussians.means
    variances = mixtures.gaussians.variances
    changed = means @ (np.eye(13) + random.normal(0, 0.05, (13, 13))) + 2
    sharp = TiedMixtures(mixtures.phones, mixtures.gaussians, np.eye(128)[:, None].repeat(3, axis=1) * 1e6 - 1e6)
    phone = random.integers(2, 30, 20_000)
    senone = random.integers(128, size=20_000)
    features = random.normal(changed[phone, :, senone], np.sqrt(variances[phone, :, senone]))
    statistics = accumulate_statistics(
        sharp, sharp.gaussians, AlignedFrames(features, phone, senone, phone), np.ones(20_000)
    )[0]
    left, whole = (np.median(np.abs(one - changed)[33:]) for one in (adapt_gaussians(sharp, statistics).means, means))
    assert left < 0.3 * whole
