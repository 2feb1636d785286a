"""The JSON documents of a solve and of a simulation. docs/results.md lists their keys."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from ufls_dsl.results.data.outcome import Result, Run, violations_of
from ufls_dsl.results.figures.approximations import approximations
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.earnings import earnings
from ufls_dsl.results.figures.fault_figures import (
    near_misses,
    steep_rebound_hz_per_s,
    unchecked_rises,
    unlimited_zenith_hz,
)
from ufls_dsl.results.figures.nearest_limits import worst_trip
from ufls_dsl.results.figures.node_columns import period_columns, time_text
from ufls_dsl.results.figures.node_figures import expected_cost
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.rules import rule_totals
from ufls_dsl.results.figures.shedding import shedding
from ufls_dsl.results.figures.summary import Summary, summarise
from ufls_dsl.results.figures.unserved import unserved

DOCUMENT_FORMAT = 1
Document = dict[str, Any]


def result_document(result: Result) -> Document:
    document = lazy_document(result)
    return document | {"nodes": list(document["nodes"])}


def lazy_document(result: Result) -> Document:
    """Its `nodes` is an iterator, since a year of nodes is too large to hold at once."""
    period = Period.of(result)
    document = {
        **_heading(result),
        "native_status": result.native_status,
        "gap": result.gap,
        "gap_approximations": approximations(result),
        "cost": result.schedule and expected_cost(result.schedule),
        **_coverage(period),
        "filled_values": period and sum(filled_values(period).values()),
        **_findings(result),
    }
    return {**json_safe(document), "nodes": _nodes(period)}


def run_document(run: Run) -> Document:
    """The contents of `summary.json`."""
    horizon = run.model.horizon
    summary = summary_document(summarise(run))
    for name in ("worst_nadir_hz", "worst_rocof_hz_per_s", "worst_zenith_hz", "worst_settled_hz"):
        if summary[name] is not None:
            summary[name]["time"] = time_text(horizon, summary[name]["step"])
    start = time_text(horizon, run.model.simulation.first_step)
    document: Document = json_safe({**_heading(run), "start": start, **summary, **_findings(run)})
    return document


def summary_document(summary: Summary) -> Document:
    """The totals, `cost` among them, stand at the top level."""
    fields = json_safe(asdict(summary))
    head = {name: fields.pop(name) for name in ("complete", "secure", "steps", "hours")}
    return {**head, **fields.pop("totals"), **fields}


def json_text(document: Document) -> str:
    """Strict JSON in ASCII, which any terminal or pipe can carry."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def json_safe(value: Any) -> Any:
    """The same data in plain types, with null for NaN and infinity."""
    if isinstance(value, dict):
        return {key: json_safe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_safe(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return json_safe(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _heading(outcome: Result | Run) -> Document:
    return {
        "format": DOCUMENT_FORMAT,
        "status": outcome.status,
        "secure": outcome.secure,
        "system": outcome.model.system.name,
        "currency": outcome.model.currency,
        "step_h": outcome.model.horizon.step_h,
        "solver": outcome.solver,
        "seconds": outcome.seconds,
    }


def _coverage(period: Period | None) -> Document:
    """What `secure` does not say: load lost or shed, what is unchecked, and what is to spare."""
    lost, shed = period and unserved(period), period and shedding(period)
    worst = period and worst_trip(period)
    return {
        "demand_mwh": lost and lost.demand_mwh,
        "lost_load_mwh": lost and lost.lost_load_mwh,
        "frequency_checked_nodes": period.count_nodes(period.simulated) if period else 0,
        "total_nodes": period.tree.size if period else 0,
        "unchecked_rise_nodes": period.count_nodes(unchecked_rises(period)) if period else 0,
        "unlimited_overshoot_nodes": period.count_nodes(unlimited_zenith_hz(period))
        if period
        else 0,
        "steep_rebound_nodes": period.count_nodes(steep_rebound_hz_per_s(period)) if period else 0,
        "near_miss_nodes": period.count_nodes(near_misses(period)) if period else 0,
        "rules": [asdict(rule) for rule in rule_totals(period)] if period else [],
        "shedding": shed and asdict(shed),
        "worst_trip": worst and asdict(worst),
    }


def _findings(outcome: Result | Run) -> Document:
    period = Period.of(outcome)
    findings: Document = {
        "violations": [asdict(found) for found in violations_of(outcome)],
        "shortfalls": [asdict(shortfall) for shortfall in outcome.shortfalls],
        "notes": outcome.notes,
        "search": [asdict(part) for part in outcome.search],
    }
    if period and period.prices:
        findings["pricing"] = "relaxed" if period.prices.relaxed else "fixed"
        findings["earnings"] = [
            asdict(e) | {"total": e.total, "uplift": e.uplift} for e in earnings(period)
        ]
    return findings


def _nodes(period: Period | None) -> Iterator[Document]:
    columns = period_columns(period)
    for row in zip(*columns.values(), strict=True):
        node: Document = {}
        for (*groups, name), value in zip(columns, row, strict=True):
            place = node
            for group in groups:
                place = place.setdefault(group, {})
            place[name] = value
        # Scripts can rely on these groups even where the model has nothing to put in them.
        for group in ("generators", "storage", "renewables", "providers", "contingencies"):
            node.setdefault(group, {})
        for fault in node["contingencies"].values():
            fault.setdefault("response_mw", {})
        if "prices" in node:
            node["prices"].setdefault("response_per_mw", {})
        yield node
