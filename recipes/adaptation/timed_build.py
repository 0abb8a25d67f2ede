"""A program that builds one model and prints the build's figures as JSON, so that the recipe can time it whole.

Its arguments are the text, the model folder and the base.
"""

import json
import sys

from relisten.building.build import build


def _main(text: str, model: str, base: str) -> None:
    summary = build(text, model, base=base)
    figures = {
        "words": summary.words,
        "vocabulary": summary.vocabulary,
        "guessed": len(summary.guessed),
        "weight": summary.weight,
    }
    json.dump(figures, sys.stdout)


if __name__ == "__main__":
    _main(*sys.argv[1:])
