from dataclasses import replace

import numpy as np
import pytest

from ufls_dsl.results.data.stitching import join_schedules, join_steps, prices_at, root_of
from ufls_dsl.results.data.verification import Violation


def test_the_root_is_a_chain_of_one_step_with_only_its_own_cost(result):
    root = root_of(result.schedule)
    assert root.window.tree.size == 1
    assert root.window.demand_mw.tolist() == [100]
    assert root.total_cost == 1111
    assert not root.window.ends_horizon
    assert not np.shares_memory(root.online, result.schedule.online)
    assert prices_at(result.prices, 0).response_per_mw.tolist() == [[3, 2]]


def test_joined_chunks_equal_the_whole(chunk, assert_same):
    assert_same(join_steps([chunk(2, 3), chunk(5, 1), chunk(6, 2)]), chunk(2, 6))


def test_violations_are_renumbered(chunk):
    second = chunk(5, 2)
    found = (Violation("nadir", 1, "too deep"), Violation("cost", None, "wrong"))
    second = replace(second, verification=replace(second.verification, violations=found))
    joined = join_steps([chunk(2, 3), second])
    assert [violation.node for violation in joined.verification.violations] == [4, None]


def test_a_gap_a_branch_or_missing_prices_is_refused(chunk, result):
    with pytest.raises(ValueError, match="step 3 cannot follow step 1"):
        join_steps([chunk(0, 2), chunk(3, 2)])
    with pytest.raises(ValueError, match="branches"):
        join_schedules([result.schedule])
    with pytest.raises(ValueError, match="prices"):
        join_steps([chunk(0, 2), replace(chunk(2, 2), prices=None)])
