"""The example notebook, cell by cell. Each cell's last value is shown as Jupyter would ask."""

import ast
import json

import matplotlib.pyplot as plt
import pytest


def shown_by(source, names):
    *body, last = ast.parse(source).body
    is_shown = isinstance(last, ast.Expr)
    exec(compile(ast.Module(body + [last] * (not is_shown), []), "cell", "exec"), names)
    if not is_shown:
        return None
    value = eval(compile(ast.Expression(last.value), "cell", "eval"), names)
    forms = (getattr(value, name, lambda: None)() for name in ("_repr_html_", "_repr_png_"))
    return next(filter(None, forms), repr(value))


@pytest.mark.slow
def test_the_notebook_runs_from_a_frame_to_a_plot(models):
    cells = json.loads((models.parent / "examples" / "sweep.ipynb").read_text("utf-8"))["cells"]
    code, names = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"], {}
    plt.switch_backend("agg")
    _, model, _, result, chart = (shown_by(source, names) for source in code)
    plt.close("all")
    assert "harbour, quarry" in model and "<strong>Secure.</strong>" in result
    assert chart.startswith(b"\x89PNG")
    assert (names["cost"].diff().dropna() < 0).all()
