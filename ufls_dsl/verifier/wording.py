"""Places and amounts as a violation's message gives them."""

import math

from ufls_dsl.ir import Model
from ufls_dsl.scenarios.window import Window


def place(model: Model, window: Window, node: int) -> str:
    """Such as "at 03:00 in the scenario of quantile 0.9"."""
    tree, scenarios = window.tree, model.scenarios
    time = f"at {model.horizon.label(window.first_step + int(tree.step[node]))}"
    scenario = int(tree.scenario[node])
    if scenario < 0 or tree.is_chain:
        return time
    if scenario >= scenarios.count:
        return f"{time} in scenario {scenario}"
    return f"{time} in {scenarios.title(scenario)}"


def amount(value: float, unit: str = "") -> str:
    if not math.isfinite(value):
        return f"{value} {unit}".rstrip()
    number = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{number} {'unit' if (number, unit) == ('1', 'units') else unit}".rstrip()
