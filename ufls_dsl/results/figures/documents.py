"""The JSON documents of a solve and of a simulation. docs/results.md lists their keys."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Prices
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.approximations import approximations
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.earnings import earnings
from ufls_dsl.results.figures.fault_figures import unlimited_zenith_hz
from ufls_dsl.results.figures.margins import checked_nodes
from ufls_dsl.results.figures.nearest_limits import worst_trip
from ufls_dsl.results.figures.node_columns import Columns, result_columns, time_text
from ufls_dsl.results.figures.node_figures import expected_cost
from ufls_dsl.results.figures.plant_totals import unchecked_rises
from ufls_dsl.results.figures.rules import rule_totals
from ufls_dsl.results.figures.shedding import shedding
from ufls_dsl.results.figures.summary import Summary, summarise
from ufls_dsl.results.figures.unserved import unserved

DOCUMENT_FORMAT = 1
Document = dict[str, Any]


def result_document(result: Result) -> Document:
    document = {
        **_heading(result),
        "native_status": result.native_status,
        "gap": result.gap,
        "gap_approximations": approximations(result),
        "cost": result.schedule and expected_cost(result.schedule),
        **_coverage(result),
        "filled_values": result.schedule
        and sum(filled_values(result.model, result.schedule).values()),
        **_findings(result, result.verification, result.prices),
    }
    return {**json_safe(document), "nodes": _nodes(result_columns(result))}


def run_document(run: Run) -> Document:
    """The contents of `summary.json`."""
    steps, horizon = run.steps, run.model.horizon
    summary = summary_document(summarise(run))
    for name in ("worst_nadir_hz", "worst_rocof_hz_per_s", "worst_zenith_hz", "worst_settled_hz"):
        if summary[name] is not None:
            summary[name]["time"] = time_text(horizon, summary[name]["step"])
    document: Document = json_safe(
        {
            **_heading(run),
            "start": time_text(horizon, run.model.simulation.first_step),
            **summary,
            **_findings(
                run, steps.verification if steps else None, steps.prices if steps else None
            ),
        }
    )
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


def _coverage(result: Result) -> Document:
    """What `secure` does not say: load lost or shed, what is unchecked, and what is to spare."""
    model, schedule, verification = result.model, result.schedule, result.verification
    lost = schedule and unserved(model, schedule)
    shed = schedule and verification and shedding(model, schedule, verification)
    worst = schedule and verification and worst_trip(model, schedule, verification)
    return {
        "demand_mwh": lost and lost.demand_mwh,
        "lost_load_mwh": lost and lost.lost_load_mwh,
        "frequency_checked_nodes": checked_nodes(model, verification).sum() if verification else 0,
        "total_nodes": schedule.window.tree.size if schedule else 0,
        "unchecked_rise_nodes": unchecked_rises(model, schedule, verification).any(axis=1).sum()
        if schedule and verification
        else 0,
        "unlimited_overshoot_nodes": unlimited_zenith_hz(model, schedule, verification)
        .any(axis=1)
        .sum()
        if schedule and verification
        else 0,
        "rules": [asdict(rule) for rule in rule_totals(model, schedule)] if schedule else [],
        "shedding": shed and asdict(shed),
        "worst_trip": worst and asdict(worst),
    }


def _findings(
    outcome: Result | Run, verification: Verification | None, prices: Prices | None
) -> Document:
    findings: Document = {
        "violations": [asdict(found) for found in verification.violations] if verification else [],
        "shortfalls": [asdict(shortfall) for shortfall in outcome.shortfalls],
        "notes": outcome.notes,
        "search": [asdict(part) for part in outcome.search],
    }
    if prices is not None:
        findings["pricing"] = "relaxed" if prices.relaxed else "fixed"
        findings["earnings"] = [
            asdict(e) | {"total": e.total, "uplift": e.uplift} for e in earnings(outcome)
        ]
    return findings


def _nodes(columns: Columns) -> list[Document]:
    nodes = []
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
        nodes.append(node)
    return nodes
