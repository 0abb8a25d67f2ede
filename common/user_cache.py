"""The per-user folder for what is slow to make and can always be made again."""

import os
from pathlib import Path


def user_cache_folder() -> Path:
    """RELISTEN_CACHE if that is set, else the system's place for a user's cache. It may not exist yet."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("RELISTEN_CACHE") or user_cache_path("relisten", appauthor=False)).expanduser()
