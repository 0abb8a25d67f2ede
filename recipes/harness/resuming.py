"""Steps of an experiment that are done once: a rerun skips those whose inputs have not changed."""

import hashlib
import json
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.common.progress import log

_MARK = ".relisten-recipe"


def claim(folder: Path) -> None:
    """Steps replace what they find, so they work only in a folder that was empty when a recipe first came to it."""
    with reading(folder):
        if folder.exists() and not (folder / _MARK).is_file() and any(folder.iterdir()):
            raise InputError(f"{folder}: holds files that no recipe wrote; name a new folder")
    write_text(folder / _MARK, "")


def once(product: Path, inputs: object, work: Callable[[], object]) -> Any:
    """Call `work`, which may fill the folder `product`, unless it finished before on equal `inputs`.

    Returns its result, by way of JSON. The record is kept beside the folder.
    """
    record = product.with_name(f"{product.name}.done.json")
    wanted = hashlib.sha256(json.dumps([version("relisten"), inputs], sort_keys=True).encode()).hexdigest()
    try:
        done = json.loads(record.read_bytes())
        if done["inputs"] == wanted and product.is_dir():
            return done["result"]
    except (OSError, ValueError, KeyError, TypeError):
        pass
    log.info("making %s", product)
    write_text(record, "{}")  # the old record must not vouch for a half-replaced product
    text = json.dumps({"inputs": wanted, "result": work()})
    product.mkdir(exist_ok=True)
    write_text(record, text)
    return json.loads(text)["result"]
