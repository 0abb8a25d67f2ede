import pytest
import soundfile

from support.sailing import RATE, SAMPLES


@pytest.fixture
def clips(tmp_path):
    """Writes recordings of these names in `audio/`, each shorter than the last, and returns that folder."""

    def write(*names):
        for number, name in enumerate(names):
            path = tmp_path / "audio" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            soundfile.write(path, SAMPLES[: len(SAMPLES) - number * RATE // 3], RATE)
        return tmp_path / "audio"

    return write
