"""A Whisper model, ready to encode windows of audio and to score tokens against them."""

from copy import copy
from pathlib import Path

import numpy as np

from relisten.acoustic.neural.cache import CachedModel, cached_model
from relisten.acoustic.neural.int8_linear import Multiplier
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.sources import read_json, resolve_source
from relisten.acoustic.neural.whisper.conversion import DESCRIPTION_FILE, WHISPER_CONVERTER
from relisten.acoustic.neural.whisper.cross_attention import AudioMemory
from relisten.acoustic.neural.whisper.decoder_weights import DecoderWeights
from relisten.acoustic.neural.whisper.dimensions import Dimensions
from relisten.acoustic.neural.whisper.encoder import POSITION_SAMPLES, Encoder
from relisten.acoustic.neural.whisper.token_tree import EncodedAudio, TokenTree
from relisten.acoustic.neural.whisper.tokeniser import WhisperTokeniser


class WhisperNetwork:
    """The tokeniser, encoder and decoder of one model. Threads may share it, each with its own token trees."""

    def __init__(self, model: CachedModel, threads: int = 1) -> None:
        description = read_json(model.folder / DESCRIPTION_FILE)
        self.fingerprint = model.fingerprint
        self.sizes = Dimensions(**description["dimensions"])
        self.alignment_heads = [(layer, head) for layer, head in description["alignment_heads"]]
        self.tokeniser = WhisperTokeniser(model.folder)
        self._folder = model.folder
        self._encoder = Encoder(model.folder, self.sizes, threads)
        self._decoder_weights = DecoderWeights.load(model.folder)
        self._multiplier = Multiplier(threads)

    @classmethod
    def open(cls, name_or_folder: str | Path, threads: int = 1) -> "WhisperNetwork":
        """Open a model by short name, Hugging Face id or folder. Its first use fetches and converts it."""
        return cls(cached_model(resolve_source(name_or_folder), WHISPER_CONVERTER), threads)

    def on_one_thread(self) -> "WhisperNetwork":
        """The same network for callers that run side by side: a call uses only its own thread. Results are equal."""
        network = copy(self)
        network._encoder = Encoder(self._folder, self.sizes, threads=1)
        network._multiplier = Multiplier(threads=1)
        return network

    @property
    def window_samples(self) -> int:
        """The most samples that `encode` takes: 30 s in every published model."""
        return self.sizes.audio_positions * POSITION_SAMPLES

    def encode(self, samples: Floats, crop: bool = False) -> EncodedAudio:
        """Encode a window of 16 kHz samples.

        With `crop`, a few silent positions stand in for all those after the audio, so that a short clip costs far
        less to encode and to decode.
        """
        if samples.ndim != 1 or len(samples) > self.window_samples:
            raise ValueError(f"a window is one channel of at most {self.window_samples} samples, not {samples.shape}")
        states, log_counts = self._encoder.encode(samples.astype(np.float32, copy=False), crop)
        memories = [
            AudioMemory.packed(self._multiplier(layer.cross_key_value, states), log_counts)
            for layer in self._decoder_weights.layers
        ]
        return EncodedAudio(memories, frames=max(1, -(-len(samples) // POSITION_SAMPLES)))

    def token_tree(self, encoded: EncodedAudio) -> TokenTree:
        """An empty tree of tokens over one encoded window."""
        return TokenTree(self._decoder_weights, encoded, self.alignment_heads, self._multiplier)
