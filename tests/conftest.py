from pathlib import Path

import pytest

import ufls_dsl

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def cases():
    return ROOT / "tests" / "cases"


@pytest.fixture(scope="session")
def models():
    return ROOT / "models"


@pytest.fixture(scope="session")
def shared_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the public NESO and pglib-uc files in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def assert_holds():
    """Compare JSON data. Keys may have been added since, but none may have gone or changed."""

    def check(now, then, rel=None):
        if isinstance(then, dict):
            for key, value in then.items():
                check(now[key], value, rel)
        elif isinstance(then, list):
            for item, value in zip(now, then, strict=True):
                check(item, value, rel)
        else:
            assert now == (pytest.approx(then, rel) if isinstance(then, float) else then)

    return check


@pytest.fixture(scope="session")
def all_dynamics(cases):
    return ufls_dsl.solve(ufls_dsl.load(cases / "all_dynamics.ufls"))
