import pytest

from tests.search.agreement import disagreement


@pytest.mark.parametrize("seed", range(1, 5))
def test_the_search_and_a_direct_solve_agree(seed):
    assert disagreement(seed) is None
