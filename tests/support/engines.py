"""The real engines that tests run."""

import relisten
from support.outside import require

WHISPER = "whisper-tiny"
WAV2VEC2 = "wav2vec2-base-960h"
ENGINES = ("sphinx", WHISPER)


def open_recogniser(engine, model=None):
    """Without the network and without a way to download it, the test is skipped."""
    try:
        return relisten.Recogniser(model, engine=engine)
    except relisten.InputError as error:
        require(False, f"{engine} ({error})")
