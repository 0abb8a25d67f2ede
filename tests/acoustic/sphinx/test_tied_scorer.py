import numpy as np

from relisten.acoustic.sphinx.gaussians import Gaussians, TiedMixtures
from relisten.acoustic.sphinx.tied_scorer import TiedMixtureScorer


def test_the_scores_are_the_mixtures_log_likelihoods_up_to_a_constant():
    random = np.random.default_rng(0)
    means = random.normal(size=(3, 2, 4, 5))
    variances = random.uniform(1, 2, means.shape)
    log_weights = np.log(random.dirichlet(np.ones(4), (6, 2))).astype(np.float32)
    phone_of_senone = np.array([2, 0, 1, 2, 0, 0])
    features = random.normal(size=(140, 2, 5))
    senones = np.array([5, 3, 0, 1, 5])

    scorer = TiedMixtureScorer(TiedMixtures(("A", "B", "C"), Gaussians(means, variances), log_weights), phone_of_senone)
    scores = scorer.log_likelihoods(features, senones)

    distances = (features[:, None, :, None] - means) ** 2 / variances + np.log(variances)
    log_densities = -0.5 * distances.sum(axis=-1)[:, phone_of_senone[senones]]
    expected = np.logaddexp.reduce(log_densities + log_weights[senones], axis=-1).sum(axis=-1).T
    np.testing.assert_allclose(scores - scores[0], expected - expected[0], atol=1e-3)
