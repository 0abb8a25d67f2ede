"""Whisper's trade-offs between speed and accuracy."""

from dataclasses import dataclass

from relisten.decoder.first_pass.whisper.beam_search import Beam


@dataclass(frozen=True, kw_only=True)
class Preset:
    """How much work goes into one window of speech."""

    anchor_beam: Beam
    detour_beam: Beam
    # How many sound-alike proposals the network scores.
    proposals: int
    # Whether a short window is encoded without its padding, which is faster and a little less accurate.
    crop: bool


WHISPER_PRESETS = {
    "fast": Preset(anchor_beam=Beam(1, 0.0), detour_beam=Beam(12, 3.5), proposals=12, crop=True),
    "balanced": Preset(anchor_beam=Beam(5, 3.0), detour_beam=Beam(30, 5.0), proposals=30, crop=True),
    "accurate": Preset(anchor_beam=Beam(6, 4.0), detour_beam=Beam(48, 6.0), proposals=48, crop=False),
}
