"""Trade-offs between speed and accuracy, as PocketSphinx settings. They were chosen on LibriSpeech dev-clean."""

from collections.abc import Mapping

from relisten.decoder.options import check_preset

Settings = Mapping[str, float | bool]

# PocketSphinx's tree search charges a word's whole language model cost at its last phone, so a path that has just
# paid competes with paths that have not yet, and is pruned. A bonus per word (`wip`) offsets most of that cost, and
# lets the beams be narrower. It stays out of the lattice's scores, but fills pass 1's own result with short words.
_BEFORE_RESCORING: dict[str, Settings] = {
    "fast": {
        "wip": 1e5, "pl_window": 8, "topn": 2, "maxhmmpf": 1100, "maxwpf": 10, "fwdflat": False,
        "beam": 1e-38, "pbeam": 1e-36, "lpbeam": 1e-30, "wbeam": 1e-24, "lponlybeam": 1e-24,
    },
    "balanced": {
        "wip": 1e6, "pl_window": 8, "pl_weight": 5, "pip": 0.1, "topn": 3, "maxhmmpf": 2500, "maxwpf": 15,
        "wbeam": 1e-26, "lponlybeam": 1e-26, "fwdflatlw": 7.5, "fwdflatbeam": 1e-50, "fwdflatwbeam": 1e-22,
    },
    "accurate": {"wip": 1e4, "pl_window": 8, "maxhmmpf": 10000, "fwdflatlw": 7.5},
}  # fmt: skip
# With no pass 2 there can be no bonus, and without it those beams cost 5 to 10 points of WER.
_WITHOUT_RESCORING: dict[str, Settings] = {
    "fast": {"pl_window": 8, "topn": 2, "maxhmmpf": 1500, "maxwpf": 12, "fwdflat": False},
    "balanced": {"pl_window": 8, "topn": 3, "maxhmmpf": 3000},
    "accurate": {},
}
# The presets that have an adaptation pass: a quick decoding before the real one, to adapt to a new voice at once.
ADAPTATION_PASSES: dict[str, Settings] = {"accurate": _BEFORE_RESCORING["fast"]}


def settings_for(preset: str, rescored: bool) -> Settings:
    """PocketSphinx's settings for a preset. They depend on whether pass 2 will rescore its lattices."""
    check_preset(preset)
    return _BEFORE_RESCORING[preset] if rescored else _WITHOUT_RESCORING[preset]
