"""The bundled text and synthetic clip."""

from importlib.resources import files
from pathlib import Path

import soundfile

TEXT = Path(files("relisten.assets") / "demo-text.txt")
CLIP = Path(files("relisten.assets") / "demo-clip.flac")
SPOKEN = "reef the jib take the tiller and steer for the quay before the ebb"
SAMPLES, RATE = soundfile.read(CLIP, dtype="float32")
