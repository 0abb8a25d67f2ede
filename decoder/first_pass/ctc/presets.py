"""The CTC engine's trade-offs between speed and accuracy. They concern the search alone."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Preset:
    """How wide the beam search is."""

    # How many tokens survive a frame.
    beam: int
    # How far below the best a token may rank, and a frame's label may score, in nats.
    token_margin: float
    label_margin: float


CTC_PRESETS = {
    "fast": Preset(beam=50, token_margin=14.0, label_margin=10.0),
    "balanced": Preset(beam=300, token_margin=22.0, label_margin=14.0),
    "accurate": Preset(beam=1000, token_margin=28.0, label_margin=18.0),
}
# With no language model, only the hotwords can overrule the network, so a narrow search finds all there is.
PRESET_WITHOUT_MODEL = Preset(beam=30, token_margin=14.0, label_margin=10.0)
