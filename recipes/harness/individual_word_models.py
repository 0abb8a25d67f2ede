"""The individual-word models of Ha et al. as the `individual-word` and `vietnamese` recipes both set them up."""

from relisten.lm.individual.parameters import FORMS, Parameters

# The paper measures each model at these two n-gram orders.
SHORT_ORDER = 3
LONG_ORDER = 9
ORDERS = (SHORT_ORDER, LONG_ORDER)

# A priori models take their trigger words from the history alone. A posteriori models also look at later words.
A_PRIORI_MODELS = [name for name, form in FORMS.items() if not form.posterior]
A_POSTERIORI_MODELS = [name for name, form in FORMS.items() if form.posterior]

# The name, in the results, of the system that rescores with `global_model_parameters(LONG_ORDER)`.
NO_TRIGGERS = "9-gram without cues"

# The paper's Table 17: error rates in percent on noisy Vietnamese speech.
PAPER_WER = {
    "katz": "45.65",
    "posterior-linear": "33.67",
    "posterior-exponential": "35.78",
    "posterior-weighted": "33.33",
    "posterior-linear-frequency": "33.44",
    "posterior-weighted-frequency": "28.87",
}


def global_model_parameters(order: int) -> Parameters:
    """Return the parameters of the paper's global n-gram LM, whose cache is too short to hold a trigger word."""
    return Parameters("linear", order=order, cache=1)
