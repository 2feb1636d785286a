import pytest

import ufls_dsl
from tests.search.agreement import dearer_when_simulated, disagreement, paper_disagreement
from tests.search.random_systems import random_system
from ufls_dsl.language import parse_model


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 5))
def test_the_search_and_a_direct_solve_agree(seed):
    assert disagreement(seed) is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("check", [paper_disagreement, dearer_when_simulated])
def test_so_do_the_papers_cone_and_a_simulation(check, seed):
    assert check(seed) is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 3])
def test_they_agree_on_a_real_system_and_it_rolls(seed):
    assert disagreement(seed, random_system) is None
    run = ufls_dsl.simulate(parse_model(random_system(seed)), on_infeasible="continue")
    assert run.status == "complete"  # so the verifier refused no step that the search passed
