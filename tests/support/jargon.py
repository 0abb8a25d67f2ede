"""The demo's paragraph and synthetic clip, which hold three words that the dictionary lacks."""

from importlib.resources import files
from pathlib import Path

TEXT = Path(files("relisten.assets") / "demo-text.txt")
CLIP = Path(files("relisten.assets") / "demo-clip.flac")
SPOKEN = "check the grafana dashboard and restart the kubelet on each kubernetes node"
