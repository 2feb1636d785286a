"""What the reports call the branches of the tree: each has a name, or else a quantile."""

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import number


def branch_heading(model: Model) -> str:
    return "Scenario" if model.scenarios.named else "Quantile"


def branch_label(model: Model, branch: int, as_percent: bool = False) -> str:
    if model.scenarios.named:
        return model.scenarios.named[branch].name
    quantile = model.scenarios.quantiles[branch]
    return f"{number(100 * quantile)} %" if as_percent else number(quantile)


def branch_title(model: Model, branch: int, as_percent: bool = False) -> str:
    """Such as "quantile 0.9" or "scenario calm"."""
    return f"{branch_heading(model).lower()} {branch_label(model, branch, as_percent)}"
