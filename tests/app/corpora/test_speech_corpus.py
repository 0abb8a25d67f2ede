from relisten.corpora.speech_corpus import read_speech_corpus
from support.sailing import CLIP


def test_a_table_may_give_ids_beside_its_paths(tmp_path):
    table = tmp_path / "corpus.tsv"
    table.write_bytes(f"id\tpath\ttext\nutt1\t{CLIP}\t橋を見る\n".encode("cp932"))
    corpus = read_speech_corpus(table, "cp932")
    assert (corpus.audio, corpus.texts) == ({"utt1": CLIP}, {"utt1": "橋を見る"})
