"""What the reports call the branches of the tree: each has a name, or else a quantile."""

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import number


def branch_heading(model: Model) -> str:
    return "Scenario" if model.scenarios.named else "Quantile"


def branch_label(model: Model, branch: int) -> str:
    named = model.scenarios.named
    return named[branch].name if named else number(model.scenarios.quantiles[branch])


def branch_title(model: Model, branch: int) -> str:
    """Such as "quantile 0.9" or "scenario calm"."""
    return f"{branch_heading(model).lower()} {branch_label(model, branch)}"
