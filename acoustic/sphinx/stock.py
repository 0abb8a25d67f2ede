"""The files of the stock model: the US English one that comes with PocketSphinx."""

from pathlib import Path

from pocketsphinx import get_model_path

SAMPLE_RATE = 16_000
ACOUSTIC_MODEL = Path(get_model_path("en-us/en-us"))
DICTIONARY = Path(get_model_path("en-us/cmudict-en-us.dict"))
LANGUAGE_MODEL = Path(get_model_path("en-us/en-us.lm.bin"))
