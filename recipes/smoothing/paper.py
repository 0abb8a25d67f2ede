"""The smoothing methods and published perplexities of Cao, Do and Le (2011), and how our ranking differs."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

ORDERS = (1, 2, 3)
PAPER_VOCABULARY_SIZE = 6898


@dataclass(frozen=True)
class PaperColumn:
    """One smoothing method of the paper, with its perplexity at each of the `ORDERS`."""

    method: str  # our name for it
    syllables: tuple[float, ...]  # the paper's Table 2
    words: tuple[float, ...]  # the paper's Table 3
    discount: float | None = None


PAPER_COLUMNS = {
    "Jeffreys-Perks": PaperColumn(
        "add-k-backoff", discount=0.5, syllables=(658.177, 130.045, 227.592), words=(924.571, 348.715, 1035.8)
    ),
    "Add-one": PaperColumn(
        "add-k-backoff", discount=1, syllables=(658.168, 142.249, 325.746), words=(924.543, 443.225, 1573.69)
    ),
    "Witten-Bell": PaperColumn("witten-bell", syllables=(658.291, 116.067, 64.277), words=(924.975, 188.961, 125.786)),
    "Good-Turing": PaperColumn("good-turing", syllables=(658.188, 115.422, 64.046), words=(924.639, 187.51, 123.856)),
    "Interpolated KN": PaperColumn(
        "kneser-ney", syllables=(658.23, 114.359, 60.876), words=(924.679, 183.475, 115.884)
    ),
    "Back-off KN": PaperColumn(
        "kneser-ney-backoff", syllables=(658.23, 114.631, 61.591), words=(924.679, 183.853, 117.799)
    ),
}


def ranking_differences(table: dict[str, list[float]]) -> list[dict[str, Any]]:
    """Return the pairs of methods that our `table` of perplexities ranks the other way round from Table 2.

    `better` and `worse` are by our figures. `here` and `paper` are the relative gaps between the two.
    """
    differences = []
    for index, order in enumerate(ORDERS):
        ours = {name: perplexities[index] for name, perplexities in table.items()}
        for better, worse in combinations(sorted(ours, key=ours.__getitem__), 2):
            our_gap = ours[worse] / ours[better] - 1
            paper_gap = PAPER_COLUMNS[better].syllables[index] / PAPER_COLUMNS[worse].syllables[index] - 1
            if our_gap > 0 and paper_gap > 0:
                differences.append(
                    {"order": order, "better": better, "worse": worse, "here": our_gap, "paper": paper_gap}
                )
    return differences
