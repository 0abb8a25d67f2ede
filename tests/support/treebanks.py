"""A synthetic language in which articles and adjectives agree with their nouns."""

import random

NOUNS = {
    "Masc": "gato livro carro barco vento copo prato banco campo porto".split(),
    "Fem": "casa mesa porta vela onda praia chuva pedra folha carta".split(),
}
_ADJECTIVES = "nov velh alt bonit pequen branc".split()
VERBS = "leva mostra guarda compra pinta toca".split()


def sentences(seed, count):
    """Of (form, part of speech, features). `porta` is both a noun and a verb."""
    chance = random.Random(seed)

    def phrase():
        gender = chance.choice(list(NOUNS))
        number = chance.choice(["Sing", "Plur"])
        vowel = "oa"[gender == "Fem"]
        ending = "s" * (number == "Plur")
        features = f"Gender={gender}|Number={number}"
        words = [(vowel, "DET"), (chance.choice(NOUNS[gender]), "NOUN"), (chance.choice(_ADJECTIVES) + vowel, "ADJ")]
        return [(stem + ending, tag, features) for stem, tag in words[: chance.choice([2, 3])]]

    return [[*phrase(), (chance.choice([*VERBS, "porta"]), "VERB", "_"), *phrase()] for _ in range(count)]


def as_conllu(tagged):
    lines = (
        "".join(
            f"{n}\t{form}\t_\t{tag}\t_\t{features}\t0\tdep\t_\t_\n" for n, (form, tag, features) in enumerate(one, 1)
        )
        for one in tagged
    )
    return "".join(f"# text = ...\n{one}\n" for one in lines)


def as_text(tagged):
    return "".join(f"{' '.join(form for form, _, _ in one)}.\n" for one in tagged)


def write(folder):
    """As `recipe hybrid` takes them."""
    for seed, part in enumerate(("train", "dev", "test")):
        (folder / f"{part}.conllu").write_text(as_conllu(sentences(seed, 120)))
    (folder / "large.txt").write_text(as_text(sentences(3, 1500)))
    return folder
