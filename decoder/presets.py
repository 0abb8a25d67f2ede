"""Trade-offs between speed and accuracy, as PocketSphinx settings. They were chosen on LibriSpeech dev-clean."""

from collections.abc import Mapping

from relisten.common.errors import InputError

Settings = Mapping[str, float | bool]

PRESETS: dict[str, Settings] = {
    "fast": {"fwdflat": False, "maxhmmpf": 1000},
    "balanced": {"fwdflat": False, "maxhmmpf": 3000},
    "accurate": {"maxhmmpf": 10000},
}

# PocketSphinx's tree search charges a word's whole language model cost at its last phone, so a path that has just
# paid competes with paths that have not yet, and is pruned. A bonus per word offsets most of that cost. The bonus
# stays out of the lattice's scores but fills pass 1's own result with short words, so it is only for use with pass 2.
_BEFORE_RESCORING: Settings = {"wip": 1e5}


def settings_for(preset: str, rescored: bool) -> Settings:
    if preset not in PRESETS:
        raise InputError(f"there is no preset {preset!r}; choose from: {', '.join(PRESETS)}")
    return {**PRESETS[preset], **(_BEFORE_RESCORING if rescored else {})}
