"""HiGHS runs on one thread, whatever else the process does with it."""

import highspy
import pytest

import ufls_dsl
from ufls_dsl.solvers.highs import new_highs

OK = highspy.HighsStatus.kOk


def with_a_problem(highs):
    highs.setOptionValue("presolve", "off")
    x, y = highs.addIntegral(0, 9, obj=2), highs.addIntegral(0, 9, obj=3)
    highs.addConstr(3 * x + 5 * y >= 7)
    return highs


def run_with_threads(count):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", count)
    return with_a_problem(highs).run()


def test_the_users_own_highs_may_have_other_threads_before_and_after(cases):
    model = ufls_dsl.load(cases / "one_hour.ufls", ["solve.solver=highs"])
    assert new_highs().getOptions().threads == 1
    try:
        assert run_with_threads(2) == OK
        assert with_a_problem(new_highs()).run() == OK
        assert run_with_threads(3) == OK
        assert ufls_dsl.simulate(model).secure
        assert run_with_threads(2) == OK
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_highs_may_run_within_a_callback_of_highs():
    outer, inner = with_a_problem(new_highs()), []
    outer.cbMipImprovingSolution.subscribe(
        lambda _: inner.append(with_a_problem(new_highs()).run())
    )
    assert outer.run() == OK and set(inner) == {OK}
    assert outer.getObjectiveValue() == pytest.approx(5)


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_the_model_that_highs_1_14_0_gets_wrong(cases, method):
    model = ufls_dsl.load(
        cases / "old_highs.ufls", ["solve.solver=highs", f"solve.method={method}"]
    )
    assert ufls_dsl.solve(model).schedule.total_cost == pytest.approx(90)
