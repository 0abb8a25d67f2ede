"""One small lattice in each format. Its own scores prefer "take the killer", and the sailing model "tiller"."""

import gzip
import io
import json
import struct
from itertools import takewhile

WORDS = "<eps> 0\nTAKE 1\nTHE 2\nKILLER 3\nTILLER 4\n"
# From, to, word, graph cost, acoustic cost, frames.
ARCS = [(0, 1, 1, 1, 10, 30), (1, 2, 2, 1, 10, 10), (2, 3, 3, 2, 20, 40), (2, 3, 4, 3, 21, 40)]

SLF_LINKS = """VERSION=1.0
lmscale=10 wdpenalty=0
N=4 L=4
I=0 t=0
I=1 t=0.3
I=2 t=0.4
I=3 t=0.8
J=0 S=0 E=1 W=TAKE a=-10 l=-1
J=1 S=1 E=2 W=THE a=-10 l=-1
J=2 S=2 E=3 W=KILLER a=-20 l=-2
J=3 S=2 E=3 W=TILLER a=-21 l=-3
"""
SLF_NODES = r"""# a comment with W=nothing
base=10 lmscale=10 acscale=2
NODES=6 LINKS=6
I=5 time=0.8 WORD=</s>
I=0 time=0 WORD=!NULL
I=1 time=0.3 WORD="TAKE"
I=2 time=0.4 WORD=\124HE
I=3 time=0.8 WORD='KILLER'
I=4 time=0.8 WORD=TILLER(2)
J=0 START=0 END=1 acoustic=-2.1715 language=-0.4343
J=1 START=1 END=2 acoustic=-2.1715 language=-0.4343
J=2 START=2 END=3 acoustic=-4.3429 language=-0.8686
J=3 START=2 END=4 acoustic=-4.5601 language=-1.3029
J=4 START=3 END=5
J=5 START=4 END=5
"""
KALDI_TEXT = "a \n" + "".join(f"{a} {b} {w} {g},{c},{'_'.join('7' * n)}\n" for a, b, w, g, c, n in ARCS) + "3\n\n"
LISTED = [("Take the killer.", -60.0), ("Take the tiller!", -60.5)]
NBEST = json.dumps({"id": "a", "hypotheses": [{"text": text, "score": score} for text, score in LISTED]}) + "\n"
MOSES = "".join(f"a ||| {text} ||| LM0= -3 WordPenalty0= -3 ||| {score}\n" for text, score in LISTED)
VOSK = '{"partial": "take"}\n' + json.dumps(
    {
        "alternatives": [
            {
                "confidence": 300 + score,
                "result": [{"word": word, "start": n, "end": n + 0.5} for n, word in enumerate(text.split())],
                "text": f" {text}",
            }
            for text, score in LISTED
        ]
    },
    indent=2,
)


def kaldi_binary(compact=True):
    def weight(graph, acoustic, frames):
        return struct.pack("<ff", graph, acoustic) + struct.pack(f"<{1 + frames}i", frames, *[7] * frames) * compact

    kind = b"compactlattice44" if compact else b"lattice4"
    data = b"a \xd6\xfd\xb2\x7e\x06\0\0\0vector" + struct.pack("<i", len(kind)) + kind
    data += struct.pack("<iiQqqq", 2, 0, 0, 0, 4, 0)
    for state in range(4):
        own = [arc for arc in ARCS if arc[0] == state]
        data += weight(*[0 if state == 3 else float("inf")] * 2, 0) + struct.pack("<q", len(own))
        for _, to, word, *rest in own:
            data += struct.pack("<ii", word if compact else 9, word) + weight(*rest) + struct.pack("<i", to)
    return data


def plain_archive(path):
    """Each key of a Kaldi archive with its lattice as an OpenFst acceptor in text, at an acoustic scale of 0.1."""
    if path.suffix != ".gz":
        key, *lines = path.read_text().strip().split("\n")
        rows = [(fields[:-1], *map(float, fields[-1].split(",")[:2])) for fields in map(str.split, lines)]
        yield key, [f"{' '.join(fields)} {graph + acoustic / 10}" for fields, graph, acoustic in rows]
        return
    file = io.BytesIO(gzip.decompress(path.read_bytes()))

    def take(layout):
        return struct.unpack(f"<{layout}", file.read(struct.calcsize(f"<{layout}")))

    def cost():
        graph, acoustic, frames = take("ffi")
        take(f"{frames}i")
        return graph + acoustic / 10

    def read_key():
        return b"".join(takewhile(bytes.strip, iter(lambda: file.read(1), b""))).decode()

    for key in iter(read_key, ""):
        start, states, _ = take("50xqqq")
        lines = []
        for state in range(states):
            final = cost()
            own = [f"{state} {final}"] if final < float("inf") else []
            for _ in range(take("q")[0]):
                word = take("ii")[1]
                weight = cost()
                to = take("i")[0]
                own.append(f"{state} {to} {word} {weight}")
            lines = own + lines if state == start else lines + own
        yield key, lines


FILES = {
    "links": SLF_LINKS.encode(),
    "nodes": SLF_NODES.encode(),
    "kaldi text": KALDI_TEXT.encode(),
    "kaldi binary": kaldi_binary(),
    "kaldi plain": kaldi_binary(compact=False),
    "nbest": NBEST.encode(),
    "moses": MOSES.encode(),
    "vosk": VOSK.encode(),
}
