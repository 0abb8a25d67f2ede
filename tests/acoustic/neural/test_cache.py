import errno
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from relisten.acoustic.neural.cache import Converter, cached_model
from relisten.acoustic.neural.sources import resolve_source
from relisten.common.errors import InputError


def copy_config(checkpoint, output):
    (output / "converted").write_bytes((checkpoint / "config.json").read_bytes())


def open_with(checkpoint, convert=copy_config, version=1):
    return cached_model(resolve_source(checkpoint), Converter("whisper", version, (), convert))


def test_workers_that_start_together_convert_once(checkpoint, cache):
    conversions = []

    def convert_slowly(source, output):
        conversions.append(output)
        time.sleep(0.2)
        copy_config(source, output)

    with ThreadPoolExecutor(3) as pool:
        models = set(pool.map(lambda _: open_with(checkpoint, convert_slowly), range(3)))
    assert len(conversions) == len(models) == 1


def test_a_changed_checkpoint_or_format_is_converted_again(checkpoint, cache):
    first = open_with(checkpoint)
    newer_format = open_with(checkpoint, version=2)
    (checkpoint / "config.json").write_text('{"model_type": "whisper"}')
    changed = open_with(checkpoint)
    assert len({first.fingerprint, newer_format.fingerprint, changed.fingerprint}) == 3


def test_a_full_disk_leaves_nothing_half_made(checkpoint, cache):
    def fill_disk(source, output):
        copy_config(source, output)
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match=r"\(No space left on device\); make room there, or set RELISTEN_CACHE"):
        open_with(checkpoint, fill_disk)
    assert not list(cache.rglob("converted"))
    assert (open_with(checkpoint).folder / "converted").is_file()


def test_a_cache_that_cannot_be_made_is_named(checkpoint, cache):
    cache.parent.write_text("a file")
    with pytest.raises(InputError, match=r"networks: cannot be written .* set RELISTEN_CACHE"):
        open_with(checkpoint)


@pytest.mark.parametrize("file", ["converted", "manifest.json"])
@pytest.mark.parametrize("damage", ["removed", "cut short", "one byte changed"])
def test_damage_is_noticed(checkpoint, cache, file, damage):
    path = open_with(checkpoint).folder / file
    content = path.read_bytes()
    path.unlink()
    if damage != "removed":
        path.write_bytes(content[:9] if damage == "cut short" else content[:-4] + b"x" + content[-3:])
    with pytest.raises(InputError, match="this cached model is damaged; delete the folder"):
        open_with(checkpoint)
