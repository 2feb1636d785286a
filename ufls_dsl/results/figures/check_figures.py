"""The figures of a checked dispatch, and its JSON document."""

import json
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from ufls_dsl.ir import HOURS_PER_YEAR
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.figures.documents import Document, json_safe, json_text, lazy_document
from ufls_dsl.results.figures.fault_figures import tiers_tripped
from ufls_dsl.results.figures.node_columns import time_text
from ufls_dsl.results.figures.node_figures import trips_per_h
from ufls_dsl.results.figures.period import Period

_LONG_LISTS = ("nodes", "violations", "breaches", "irregularities", "changes")


def as_result(check: Check) -> Result:
    """For the figures and sections that a check shares with a solve."""
    return Result(
        check.model,
        "feasible",
        solver="",
        native_status="",
        gap=None,
        seconds=check.seconds,
        schedule=check.schedule,
        verification=check.verification,
        notes=check.notes,
    )


def relay_operations_per_year(check: Check) -> list[float]:
    """By tier: how often it would trip in a year like this dispatch, from losses with a `rate`."""
    model, schedule, tree = check.model, check.schedule, check.schedule.window.tree
    tripped = np.nan_to_num(tiers_tripped(Period.of_check(check)))
    reached = tripped[:, :, None] > np.arange(len(model.tiers)) + 0.5
    per_h = (trips_per_h(model, schedule)[:, :, None] * reached).sum(axis=1)
    mean = np.average(per_h, axis=0, weights=tree.probability * tree.whole_units)
    return list((HOURS_PER_YEAR * mean).tolist())


def check_document(check: Check) -> Document:
    """That of a solve, without the keys of a solver."""
    document = _lazy_document(check)
    for part in filter(None, (document, document.get("mended"))):
        part["nodes"] = list(part["nodes"])
    return document


def _lazy_document(check: Check) -> Document:
    document, horizon = lazy_document(as_result(check)), check.model.horizon
    for key in ("solver", "native_status", "gap", "gap_approximations", "shortfalls", "search"):
        del document[key]
    own = {
        "status": "checked",
        "source": check.source,
        "insecure_steps": check.insecure_steps,
        "relay_operations_per_year": relay_operations_per_year(check),
        "breaches": [vars(breach) for breach in check.breaches],
        "irregularities": [vars(each) for each in check.irregularities],
    }
    nodes = document.pop("nodes")
    document |= json_safe(own) | {"nodes": nodes}
    if check.mended is not None:
        document["mended"] = lazy_document(check.mended)
        document["changes"] = json_safe(
            [
                asdict(change)
                | {
                    "start": time_text(horizon, change.first_step),
                    "end": time_text(horizon, change.last_step + 1),
                }
                for change in check.changes
            ]
        )
    return document


def check_json(check: Check) -> Iterator[str]:
    """The document as text, in pieces. Each long list has an item a line, so a year stays quick."""
    yield from _pieces(_lazy_document(check), "")
    yield "\n"


def _pieces(document: Document, indent: str) -> Iterator[str]:
    inner = f"\n{indent}  "
    for at, (key, value) in enumerate(document.items()):
        yield f'{"," if at else "{"}{inner}"{key}": '
        if key == "mended":
            yield from _pieces(value, f"{indent}  ")
        elif key in _LONG_LISTS and value:
            for row, item in enumerate(value):
                yield f"{',' if row else '['}{inner}  {json.dumps(item, allow_nan=False)}"
            yield f"{inner}]"
        else:
            yield json_text(value).rstrip().replace("\n", inner)
    yield f"\n{indent}}}"
