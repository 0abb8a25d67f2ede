"""The cached G2P model, on a small dictionary."""

import pytest

from relisten.decoder.model import g2p_cache
from relisten.decoder.model.g2p import G2P, train_graphone_models
from relisten.decoder.model.pronouncing import bundled_dictionary

WORDS = ("blorf", "kubelet", "xylophonic", "knightsbridge")


@pytest.fixture(scope="module")
def dictionary():
    return dict(list(bundled_dictionary().items())[::60])


@pytest.fixture(scope="module")
def uncached_guesses(dictionary):
    g2p = G2P.from_models(train_graphone_models(dictionary))
    guesses = [list(g2p(word).items()) for word in WORDS]
    assert all(guesses)
    return guesses


@pytest.fixture
def trains(tmp_path, monkeypatch, dictionary, uncached_guesses):
    """Opens the model, checks its guesses, and tells whether it had to be trained."""
    monkeypatch.setenv("RELISTEN_CACHE", str(tmp_path / "cache"))
    (tmp_path / "words.dict").write_text("the dictionary")

    def open_model():
        readings = []
        g2p = g2p_cache.cached_g2p(tmp_path / "words.dict", lambda: readings.append(1) or dictionary)
        assert [list(g2p(word).items()) for word in WORDS] == uncached_guesses
        return bool(readings)

    return open_model


def test_it_is_trained_once_for_each_dictionary_and_version(trains, tmp_path, monkeypatch):
    assert [trains(), trains()] == [True, False]
    (tmp_path / "words.dict").write_text("another dictionary")
    assert trains()
    monkeypatch.setattr(g2p_cache, "_VERSION", 0)
    assert trains()


@pytest.mark.parametrize("name", ["forward.rlm", "backward.rlm", "sha256.txt"])
@pytest.mark.parametrize("damage", ["flipped", "emptied", "deleted"])
def test_a_damaged_entry_is_made_again(trains, tmp_path, name, damage):
    trains()
    (file,) = tmp_path.glob(f"cache/g2p/*/{name}")
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 0xFF
    file.unlink()
    if damage != "deleted":
        file.write_bytes(content if damage == "flipped" else b"")
    assert [trains(), trains()] == [True, False]


def test_it_works_where_the_cache_cannot_be_written(trains, tmp_path, caplog):
    caplog.set_level("INFO", "relisten")
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert [trains(), trains()] == [True, True]
    assert "set RELISTEN_CACHE" in caplog.text
