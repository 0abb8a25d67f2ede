"""A build as a program of its own: given the text, the model and the base, it prints the summary's figures."""

import json
import sys

from relisten.building.build import build

if __name__ == "__main__":
    done = build(sys.argv[1], sys.argv[2], base=sys.argv[3])
    sizes = {"words": done.words, "vocabulary": done.vocabulary, "guessed": len(done.guessed)}
    json.dump(sizes | {"weight": done.weight}, sys.stdout)
