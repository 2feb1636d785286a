"""`ufls frequency`: one operating point."""

import math
from argparse import Namespace
from collections.abc import Sequence

from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.loading import load_model
from ufls_dsl.cli.output import Output
from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import parse_quantity
from ufls_dsl.reports.terminal.reports import point_report
from ufls_dsl.results.data.point import PointAssessment
from ufls_dsl.results.figures.documents import DOCUMENT_FORMAT, Document, json_safe
from ufls_dsl.verifier import assess_point


def run(arguments: Namespace, output: Output) -> ExitCode:
    shed, inertia, demand = arguments.shed, arguments.inertia, arguments.demand
    point = assess_point(
        load_model(arguments, output),
        loss_mw=parse_quantity(arguments.loss, "MW", "--loss"),
        response_mw=_by_service(arguments.response, "--response"),
        shed_mw=None if shed is None else parse_quantity(shed, "MW", "--shed"),
        inertia_mws=None if inertia is None else parse_quantity(inertia, "MWs", "--inertia"),
        demand_mw=None if demand is None else parse_quantity(demand, "MW", "--demand"),
        capacity_mw=_by_service(arguments.capacity, "--capacity"),
        contingency=arguments.contingency,
    )
    if arguments.json:
        output.show_json(_document(point))
    else:
        output.show(point_report(point))
    if point.outcome is not None:
        return ExitCode.DONE if point.outcome.secure else ExitCode.NOT_SECURE
    required = point.stated_inertia_needed_mws
    return ExitCode.INFEASIBLE if math.isinf(required) else ExitCode.DONE


def _by_service(options: Sequence[str], flag: str) -> dict[str, float]:
    response: dict[str, float] = {}
    for option in options:
        name, equals, value = option.rpartition("=")
        name = name.strip().removeprefix('"').removesuffix('"')
        if not (equals and name):
            message = f"`{flag}` needs a service and a power, but this is `{option}`"
            raise InputError.of(message, f"write it as `{flag} fast=0.2GW`")
        if name in response:
            raise InputError.of(f"`{flag}` gives `{name}` twice", "give its total once")
        response[name] = parse_quantity(value, "MW", flag)
    return response


def _document(point: PointAssessment) -> Document:
    document: Document = {
        "format": DOCUMENT_FORMAT,
        "loss_mw": point.loss_mw,
        "response_mw": point.response_mw,
        "shed_mw": point.shed_mw,
        "required_inertia_mws": point.required_inertia_mws,
        "rocof_inertia_mws": point.rocof_inertia_mws,
    }
    if point.demand_mw is not None:
        document |= {"demand_mw": point.demand_mw, "capacity_mw": point.capacity_mw}
    if outcome := point.outcome:
        document |= {
            "inertia_mws": outcome.inertia_mws,
            "nadir_hz": outcome.nadir_hz,
            "rocof_hz_per_s": outcome.rocof_hz_per_s,
            "sheds": outcome.sheds,
            "secure": outcome.secure,
            "failures": outcome.failures,
            "zenith_hz": outcome.zenith_hz,
            "settled_hz": outcome.settled_hz,
            "tiers_tripped": outcome.tiers_tripped,
            "tripped_mw": outcome.tripped_mw,
            "relays": [relay._asdict() for relay in outcome.trace.relays],
            "rebound_hz_per_s": outcome.rebound_hz_per_s,
            "near_miss": outcome.near_miss and outcome.near_miss._asdict(),
            "secure_down_to_mws": outcome.secure_down_to_mws,
        }
    if point.with_margins is not None:
        document["with_margins"] = _document(point.with_margins)
        del document["with_margins"]["format"]
    return {key: json_safe(value) for key, value in document.items()}
