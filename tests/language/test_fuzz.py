"""However a model is mangled, loading it gives a model or diagnostics, never a traceback."""

import random
import re
from pathlib import Path

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import load_model, load_studies

FOLDER = Path(__file__).parent / "mistakes"
SIGNS = "{}[](),;=+-*/%.#\"'\n\t\x1b\u2028£"
KEYWORDS = "let update include provides up to at tier of vary case study demand"
VALUES = "none true all 0 -1 1e15 1e-300 0.5 MW h s GBP 2030-01-01 [] [[]] csv() autoregressive()"
PIECES = [*SIGNS, *KEYWORDS.split(), *VALUES.split(), "a.b.1"]
PATHS = "generator gas provides slow price ufls tier 1 2 size let system solve study demand power"
ROUNDS = 400


def words_of(text):
    return re.findall(r'"[^"\n]*"|[\w.]+|\s+|.', text)


def mutate(text, donor, rng):
    words, spare = words_of(text), [*words_of(donor), *PIECES]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(words))
        words[at : at + rng.choice([0, 1, 1, 3])] = [f" {rng.choice(spare)} "] * rng.randint(0, 1)
    return "".join(words)


def swap_values(text, donor, rng):
    """Keep the syntax sound, so that the later stages are reached."""
    value = re.compile(r"(?<== )[^;{}\n]+")
    spare = [*value.findall(donor), *value.findall(text), *VALUES.split()]
    return value.sub(lambda old: rng.choice(spare) if rng.random() < 0.15 else old[0], text)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_mutated_models(seed, cases, tmp_path):
    rng = random.Random(seed)
    base = (FOLDER / "parts" / "base.ufls").read_text()
    paths = sorted([*FOLDER.glob("*.ufls"), *cases.glob("*.ufls")])
    texts = [path.read_text("utf-8").replace('include "parts/base.ufls"', base) for path in paths]
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "hours.csv").write_bytes((FOLDER / "parts" / "hours.csv").read_bytes())
    path, refused = tmp_path / "model.ufls", 0
    for _ in range(ROUNDS):
        text = rng.choice([mutate, swap_values])(rng.choice(texts), rng.choice(texts), rng)
        override = ".".join(rng.choices(PATHS.split(), k=rng.randint(1, 5)))
        overrides = [f"{override}={rng.choice(PIECES)}"] if rng.random() < 0.2 else []
        path.write_text(text, "utf-8")
        try:
            (load_studies if "study" in text else load_model)(path, overrides)
        except InputError as error:
            refused += 1
            assert error.diagnostics, text
            assert str(error).replace("\n", "").isprintable(), text
    assert 0 < refused < ROUNDS
