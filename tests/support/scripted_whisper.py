"""A stand-in for Whisper's decoder that gives chosen sentences chosen probabilities, for testing the searches."""

import re
from collections import defaultdict

import numpy as np

from relisten.decoder.first_pass.whisper.anchor import Anchor
from relisten.decoder.first_pass.whisper.beam_search import Beam, beam_search
from relisten.decoder.first_pass.whisper.token_scores import Predictor

END = 0
START = 1
IMPOSSIBLE = -40.0


class ScriptedWhisper:
    """Both the tokeniser and the token tree. A token is a word or a punctuation mark, and "|" splits a word."""

    def __init__(self, probabilities):
        self.token_bytes = [b"", b""]
        self._mass = defaultdict(float)
        for sentence, probability in probabilities.items():
            tokens = (START, *self.encode(" " + sentence), END)
            for length in range(1, len(tokens) + 1):
                self._mass[tokens[:length]] += probability
        self._paths = []
        self.predictor = Predictor(self, np.array([START], np.int32))

    def encode(self, text):
        pieces = [piece.encode() for piece in re.findall(r" ?\w+|[^\w |]", text)]
        self.token_bytes += [piece for piece in dict.fromkeys(pieces) if piece not in self.token_bytes]
        return [self.token_bytes.index(piece) for piece in pieces]

    def __len__(self):
        return len(self._paths)

    def extend(self, tokens, parents, scored):
        for token, parent in zip(tokens, parents, strict=True):
            self._paths.append((*(self._paths[parent] if parent >= 0 else ()), token))

    def logits(self, nodes):
        return np.array([self._logits(self._paths[node]) for node in nodes], np.float32)

    def logit(self, node, token):
        return float(self.logits([node])[0, token])

    def _logits(self, path):
        masses = [self._mass.get((*path, token)) for token in range(len(self.token_bytes))]
        return [np.log(mass) if mass else IMPOSSIBLE for mass in masses]

    def anchor(self, width=5, most_tokens=100):
        (start,) = self.predictor.predict_chain([START], scored=[0])
        return Anchor(beam_search(self.predictor, start, END, Beam(width, 5.0), most_tokens), self.token_bytes)
