"""A page about sailing and a synthetic clip, written so that a 5-gram can tell "quay" from "key" and a trigram not."""

import soundfile

from support.outside import ROOT

TEXT = ROOT / "tests/fixtures/sailing-text.txt"
CLIP = ROOT / "tests/fixtures/sailing-clip.flac"
SPOKEN = "reef the jib take the tiller and steer for the quay before the ebb"
SAMPLES, RATE = soundfile.read(CLIP, dtype="float32")
