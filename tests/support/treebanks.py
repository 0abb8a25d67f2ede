"""A synthetic language in which articles and adjectives agree with their nouns."""

import random

NOUNS = {
    "Masc": "gato livro carro barco vento copo prato banco campo porto".split(),
    "Fem": "casa mesa porta vela onda praia chuva pedra folha carta".split(),
}
_ADJECTIVES = "nov velh alt bonit pequen branc".split()
VERBS = "leva mostra guarda compra pinta toca".split()


def sentences(seed, count):
    """Return sentences of (form, part of speech, features) tuples. `porta` is both a noun and a verb."""
    generator = random.Random(seed)

    def phrase():
        gender = generator.choice(list(NOUNS))
        number = generator.choice(["Sing", "Plur"])
        vowel = "a" if gender == "Fem" else "o"
        ending = "s" if number == "Plur" else ""
        features = f"Gender={gender}|Number={number}"
        words = [
            (vowel, "DET"),
            (generator.choice(NOUNS[gender]), "NOUN"),
            (generator.choice(_ADJECTIVES) + vowel, "ADJ"),
        ]
        return [(stem + ending, tag, features) for stem, tag in words[: generator.choice([2, 3])]]

    return [[*phrase(), (generator.choice([*VERBS, "porta"]), "VERB", "_"), *phrase()] for _ in range(count)]


def as_conllu(tagged):
    """Return tagged sentences as a CoNLL-U treebank."""
    lines = []
    for sentence in tagged:
        lines.append("# text = ...\n")
        for number, (form, tag, features) in enumerate(sentence, 1):
            lines.append(f"{number}\t{form}\t_\t{tag}\t_\t{features}\t0\tdep\t_\t_\n")
        lines.append("\n")
    return "".join(lines)


def as_text(tagged):
    """Return tagged sentences as raw text."""
    return "".join(f"{' '.join(form for form, _, _ in sentence)}.\n" for sentence in tagged)


def write(folder):
    """Write three treebanks and a large raw text, laid out as `recipe hybrid` takes them, and return the folder."""
    for seed, part in enumerate(("train", "dev", "test")):
        (folder / f"{part}.conllu").write_text(as_conllu(sentences(seed, 120)))
    (folder / "large.txt").write_text(as_text(sentences(3, 1500)))
    return folder
