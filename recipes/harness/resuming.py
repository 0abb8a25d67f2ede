"""Makes the steps of an experiment resumable: a rerun skips each step whose inputs have not changed."""

import hashlib
import json
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.common.progress import log

_MARKER_FILE = ".relisten-recipe"


def claim_folder(folder: Path) -> None:
    """Mark a folder as a recipe's output folder.

    Steps overwrite what they find, so a folder is refused unless it is new, empty or already marked.
    """
    with reading(folder):
        if folder.exists() and not (folder / _MARKER_FILE).is_file() and any(folder.iterdir()):
            raise InputError(f"{folder}: holds files that no recipe wrote; name a new folder")
    write_text(folder / _MARKER_FILE, "")


def run_once(folder: Path, inputs: object, work: Callable[[], object]) -> Any:
    """Run a step and return its result, or return the saved result if it has finished before on equal `inputs`.

    `work` may fill `folder`, which names the step. Its result is saved beside it in `<folder>.done.json`. Both
    `inputs` and the result must be serialisable as JSON, and even a fresh result is returned as JSON would load it.
    The step runs again if the folder has been deleted or relisten's version has changed.
    """
    record_file = folder.with_name(f"{folder.name}.done.json")
    fingerprint = hashlib.sha256(json.dumps([version("relisten"), inputs], sort_keys=True).encode()).hexdigest()
    try:
        saved = json.loads(record_file.read_bytes())
        if saved["inputs"] == fingerprint and folder.is_dir():
            return saved["result"]
    except (OSError, ValueError, KeyError, TypeError):
        pass  # a missing or damaged record means that the step is not done
    log.info("making %s", folder)
    write_text(record_file, "{}")  # the old record must not vouch for a half-replaced folder
    record = json.dumps({"inputs": fingerprint, "result": work()})
    folder.mkdir(exist_ok=True)
    write_text(record_file, record)
    return json.loads(record)["result"]
