"""Telling which family of networks a model belongs to, with no download once the model is in the cache."""

from collections.abc import Collection

from relisten.acoustic.neural.cache import cache_folder
from relisten.acoustic.neural.sources import HUB_ID_BY_SHORT_NAME, ModelSource, read_model_type
from relisten.common.errors import InputError


def model_type(source: ModelSource, supported: Collection[str]) -> str:
    """The `model_type` in the model's configuration, which must be one of those `supported`."""
    found = _known_type(source.hub_id, supported) if source.hub_id else None
    found = found or str(read_model_type(source))
    if found not in supported:
        raise InputError(f"{source}: its model type is {found!r}; name a {' or '.join(supported)} model")
    return found


def _known_type(hub_id: str, supported: Collection[str]) -> str | None:
    """A short name starts with its model's type, and the folder of a converted model has the type in its name."""
    short_names = [name for name, known_id in HUB_ID_BY_SHORT_NAME.items() if known_id == hub_id]
    entry = hub_id.replace("/", "--")
    for candidate in supported:
        if any(name.startswith(f"{candidate}-") for name in short_names):
            return candidate
        if any(cache_folder().glob(f"{entry}-{candidate}-v*[0-9]")):
            return candidate
    return None
