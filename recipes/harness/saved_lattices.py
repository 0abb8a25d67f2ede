"""The lattices that PocketSphinx saved for a corpus, with the measurements that experiments make on them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from relisten.decoder.first_pass.sphinx.spec import SPHINX_TRAITS
from relisten.decoder.lattice.formats.sphinx import read_sphinx_lattice
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.oracle import oracle_errors
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.decision import decide_by_mbr
from relisten.decoder.second_pass.expansion import BEAM, MAX_PATHS, rescore
from relisten.lm.interface import LanguageModel
from relisten.tuning.corpus_lattices import CorpusLattices


class SavedLattices(CorpusLattices):
    """A corpus's lattices, read from the `files` of each utterance's segments."""

    def __init__(self, files: Mapping[str, Sequence[Path]], references: Mapping[str, str], language: str) -> None:
        lattices = {name: [read_sphinx_lattice(file) for file in segments] for name, segments in files.items()}
        super().__init__(lattices, references, language=language, traits=SPHINX_TRAITS)

    def rescore(
        self,
        model: LanguageModel,
        weights: Weights,
        beam: float = BEAM,
        most_paths: int = MAX_PATHS,
        *,
        best_path: bool = False,
    ) -> dict[str, str]:
        """Each utterance's text after one search with `model`: from MBR decoding, or else the best path."""

        def segment_text(lattice: Lattice) -> str:
            expanded = rescore(lattice, model, weights, beam, most_paths)
            if best_path:
                return best_paths(expanded, weights)[0].text
            return decide_by_mbr(expanded, weights, SPHINX_TRAITS.calibration).hypotheses[0].text

        return {name: " ".join(map(segment_text, segments)) for name, segments in self._lattices.items()}

    def wer(self, texts: Mapping[str, str]) -> float:
        """The word error rate of a text for each utterance."""
        return int(self.errors(texts).sum()) / self.reference_words

    def oracle_wer(self) -> float:
        """The lowest word error rate that any paths through the lattices reach."""
        errors = sum(oracle_errors(self._lattices[name], words) for name, words in self._references.items())
        return errors / self.reference_words

    def arcs_per_word(self) -> float:
        """The lattices' density: their arcs for each word of the references."""
        arcs = sum(len(lattice.source) for segments in self._lattices.values() for lattice in segments)
        return arcs / self.reference_words
