"""Find which limits cannot be met, by solving again with slacks."""

import time
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.compiler.formulation import Slack
from ufls_dsl.compiler.security.fault_range import has_known_share
from ufls_dsl.compiler.slack_weights import OWN_LIMIT
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Shortfall
from ufls_dsl.results.data.verification import FaultOutcomes
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.causes import amount_text, cause_of
from ufls_dsl.scheduling.session import Session
from ufls_dsl.solvers.program import Answer, Limits, Program
from ufls_dsl.verifier import verify_decisions
from ufls_dsl.verifier.wording import place

NEGLIGIBLE = 1e-6
SLACK_GAP = 1e-3
FIRST_STEP_ONLY = ", with only the first step examined"

# By limit: the unit, and the message.
WORDING = {
    "rocof": ("MWs", "RoCoF for {subject} {when} needs {amount} more inertia"),
    "nadir": ("MWs", "the nadir for {subject} {when} needs {amount} more inertia"),
    "least_inertia": (
        "MWs",
        "{subject} {when} needs {amount} more inertia, so that at its first rate the frequency "
        "takes at least 0.05 s to reach its limit",
    ),
    "steady_state": ("MW", "the steady state for {subject} {when} needs {amount} more response"),
    "zenith": ("MWs", "the rise for {subject} {when} needs {amount} more inertia"),
    "steady_rise": ("MW", "the rise for {subject} {when} needs {amount} more downward response"),
    "overshoot": ("MW", "the overshoot for {subject} {when} needs {amount} more downward response"),
    "undershoot": ("MW", "the swing back for {subject} {when} needs {amount} more upward response"),
    "balance": ("MW", "demand {when} is {amount} more than can be supplied"),
    "surplus": ("MW", "output that cannot be turned down {when} is {amount} more than demand"),
    "reserve": ("MW", "reserve {when} is {amount} short"),
    "final_charge": ("MWh", "{subject} ends the step {when} {amount} below its final_charge"),
    "min_charge": ("MWh", "{subject} ends the step {when} {amount} below its min_charge"),
    "must_run": (
        "",
        "{subject} must run {when}, but {amount} of its units cannot be online by then",
    ),
    "rule": ("", "the rule `{subject}` {when} is missed by {amount}"),
    "ufls": ("MW", "the UFLS armed {when} is {amount} more than the load connected"),
    "ramp_up": ("MW", "{subject} {when} must rise {amount} more than its ramp_up allows"),
    "ramp_down": ("MW", "{subject} {when} must fall {amount} more than its ramp_down allows"),
    "startup_limit": ("MW", "{subject} {when} must start {amount} above its startup_limit"),
    "shutdown_limit": ("MW", "{subject} {when} must stop from {amount} above its shutdown_limit"),
    "startup_min": ("MW", "{subject} {when} must start {amount} below its startup_min"),
    "shutdown_min": ("MW", "{subject} {when} must stop from {amount} below its shutdown_min"),
}
SETTINGS = {
    "rocof": ("max_rocof",),
    "nadir": ("max_deviation", "settled_deviation"),
    "steady_state": ("settled_deviation",),
    "zenith": ("max_rise", "settled_deviation"),
    "steady_rise": ("settled_deviation",),
    "overshoot": ("max_rise", "settled_deviation"),
    "undershoot": ("max_deviation", "settled_deviation"),
}
OF_FREQUENCY = ("nadir", "steady_state", "zenith", "steady_rise", "overshoot", "undershoot")
MAY_BE_SETTLING = (*OF_FREQUENCY, "rule")


def least_shortfall(elastic: Session, window: Window, limits: Limits) -> tuple[Answer, Program]:
    """Miss as little as possible now, and then later. The program returned may miss no more."""
    began, program = time.perf_counter(), elastic.program(window)
    limits = Limits(SLACK_GAP, limits.time_limit_s)
    weight, at_root = np.zeros_like(program.cost), np.zeros_like(program.integer)
    for slack in elastic.compilation.formulation.slacks:
        columns = _columns(elastic, slack)
        weight[columns], at_root[columns] = slack.weight, window.tree.step[slack.nodes] == 0
    own = weight == OWN_LIMIT

    def least_of_the_rest(own_room: Floats | float) -> tuple[Answer, Program]:
        held = replace(program, upper=np.where(own, own_room, program.upper))
        return _least_by_weight(elastic, window, held, weight * ~own, at_root, limits.since(began))

    answer, held = least_of_the_rest(0.0)
    if answer.status != "infeasible" or not own.any():
        return answer, held
    conflict = elastic.solve(
        window, replace(program, cost=1.0 * own, offset=0.0), limits.since(began)
    )
    if conflict.x is None or conflict.interrupted:
        return replace(conflict, bound=np.nan), program
    return least_of_the_rest(conflict.x * (1 + NEGLIGIBLE))


def _least_by_weight(
    elastic: Session,
    window: Window,
    program: Program,
    weight: Floats,
    at_root: Bools,
    limits: Limits,
) -> tuple[Answer, Program]:
    began, latest, later_minimised = time.perf_counter(), None, not (weight * ~at_root).any()
    for open_slacks in ((weight > 0) & at_root, (weight > 0) & ~at_root):
        while open_slacks.any():
            least = replace(program, cost=weight * open_slacks, offset=0.0)
            answer = elastic.solve(window, least, limits.since(began))
            later_minimised |= answer.x is not None and not at_root[open_slacks].any()
            if answer.x is None and latest is not None:  # what was settled before still stands
                answer = replace(answer, status="feasible", x=latest)
            if answer.x is None or answer.status != "optimal" or answer.interrupted:
                only = FIRST_STEP_ONLY * (answer.x is not None and not later_minimised)
                why = answer.native_status + only
                return replace(answer, bound=np.nan, native_status=why), program
            latest = answer.x
            # The gap on a heavy slack can hide a light one, so only the heaviest are settled.
            used = np.unique(weight[open_slacks & (answer.x > NEGLIGIBLE)])
            settled = open_slacks & (weight >= (used[-1] if len(used) > 1 else 0))
            room = answer.x * (1 + NEGLIGIBLE)
            program = replace(program, upper=np.where(settled, room, program.upper))
            open_slacks = open_slacks & ~settled
    return replace(answer, bound=np.nan), program


def examined(least: Answer, shortfalls: tuple[Shortfall, ...], step: int) -> tuple[Shortfall, ...]:
    """Slacks after the first `step` mean nothing until they have been minimised."""
    if least.native_status.endswith(FIRST_STEP_ONLY):
        return tuple(each for each in shortfalls if each.step == step)
    return shortfalls


def read_shortfalls(elastic: Session, window: Window, x: Floats) -> tuple[Shortfall, ...]:
    """In order of time."""
    model, nodes = elastic.compilation.model, np.arange(window.tree.size)
    missed = [
        (slack, int(node), float(amount))
        for slack in elastic.compilation.formulation.slacks
        for node, amount in zip(nodes[slack.nodes], x[_columns(elastic, slack)], strict=True)
        if amount > NEGLIGIBLE
    ]
    if not missed:
        return ()
    table = AssetTable(model, elastic.schedule(window, x))
    # With dynamics, inertia may be lacking to avoid a relay, and not for the nadir itself.
    in_doubt = model.has_dynamics and any(slack.limit == "nadir" for slack, _, _ in missed)
    faults = verify_decisions(model, table.schedule).faults if in_doubt else None
    found = (_shortfall(table, faults, *each) for each in missed)
    return tuple(sorted(found, key=lambda shortfall: (shortfall.step, shortfall.scenario or 0)))


def _columns(elastic: Session, slack: Slack) -> Ints:
    columns = elastic.lowering.columns_of(slack.variable)
    return columns if slack.item is None else columns[:, slack.item]


def _shortfall(
    table: AssetTable, faults: FaultOutcomes | None, slack: Slack, node: int, missed: float
) -> Shortfall:
    model, window = table.model, table.schedule.window
    step, branch = window.first_step + int(window.tree.step[node]), int(window.tree.scenario[node])
    limit, (unit, wording) = slack.limit, WORDING[slack.limit]
    if faults is not None and limit == "nadir":
        limit, wording = _behind_the_nadir(table, faults, slack.subject, node)
    if slack.limit == "rule":
        unit = next(rule.unit for rule in model.rules if rule.name == slack.subject)
    amount = missed * slack.in_user_units
    when = place(model, window, node)
    message = wording.format(subject=slack.subject, when=when, amount=amount_text(amount, unit))
    is_plain = wording == WORDING[slack.limit][1]  # any other wording says what it breaks
    setting = _settings_behind(model, slack) if is_plain else ""
    message += f" to meet {setting}" * bool(setting)
    scenario = None if branch < 0 else branch
    plant, cause = cause_of(table, slack.limit, slack.subject, node)
    return Shortfall(
        limit, slack.subject, step, scenario, amount, unit, message, plant, cause, when, setting
    )


def _settings_behind(model: Model, slack: Slack) -> str:
    """Those that this slack relaxes for its contingency, as the model would write them."""
    if slack.limit not in SETTINGS:
        return ""
    limits = model.limits_for(next(c for c in model.contingencies if c.name == slack.subject))
    values = {
        "max_rocof": (limits.max_rocof_hz_per_s, "Hz/s"),
        "max_deviation": (limits.max_deviation_hz, "Hz"),
        "max_rise": (limits.max_rise_hz, "Hz"),
        "settled_deviation": (limits.settled_deviation_hz, "Hz"),
    }
    return " and ".join(
        f"`{name} = {value:g} {unit}`"
        for name, (value, unit) in values.items()
        if value and name in SETTINGS[slack.limit]
    )


def _behind_the_nadir(
    table: AssetTable, faults: FaultOutcomes, subject: str, node: int
) -> tuple[str, str]:
    """The limit that the simulated fault breaks for want of inertia, and its message."""
    model, cure = table.model, "avoiding that needs {amount} more inertia"
    at = [contingency.name for contingency in model.contingencies].index(subject)
    limits, tiers = model.limits_for(model.contingencies[at]), faults.worse.tiers_tripped[node, at]
    nominal, relay = limits.frequency_hz, f"trips the relay of tier {tiers:.0f}"
    # In the look-ahead the nadir is NaN, and nothing more is known.
    if faults.worse.nadir_hz[node, at] >= nominal - (limits.max_deviation_hz or np.inf):
        zenith_hz = max(faults.zenith_hz[node, at], faults.worse.zenith_hz[node, at])
        if zenith_hz > nominal + (limits.max_rise_hz or np.inf):
            extent = f"to {zenith_hz:.3f} Hz" if np.isfinite(zenith_hz) else "without end"
            course = f"{relay if tiers else 'swings back'}, and the frequency then rises {extent}"
            broken = f"max_rise of {limits.max_rise_hz:g} Hz"
            return "overshoot", f"{{subject}} {{when}} {course}, which breaks {broken}; {cure}"
        rebound = np.fmax(faults.rebound_hz_per_s, faults.worse.rebound_hz_per_s)[node, at]
        if limits.max_rise_hz and rebound > (limits.max_rocof_hz_per_s or np.inf):
            course = f"{relay}, and the frequency then rebounds at {rebound:.3f} Hz/s"
            broken = f"max_rocof of {limits.max_rocof_hz_per_s:g} Hz/s"
            return "overshoot", f"{{subject}} {{when}} {course}, which breaks {broken}; {cure}"
        if tiers > table.schedule.tiers_paid[node, at]:
            return "nadir", f"{{subject}} {{when}} {relay}, which it may not; {cure}"
    return "nadir", WORDING["nadir"][1]


def explanation(model: Model, least: Answer, shortfalls: tuple[Shortfall, ...]) -> list[str]:
    """Notes to go with the shortfalls that `least` gave."""
    notes = []
    latches = model.tiers or any(service.trigger_hz for service in model.services)
    in_doubt = all(shortfall.limit in MAY_BE_SETTLING for shortfall in shortfalls)
    settles = model.system.settle_time_s is not None
    if settles and latches and in_doubt:
        notes.append(
            "this is not proven: a schedule that settles only because a quicker fall reaches a "
            "relay or a trigger sooner can be missed; `ufls frequency` checks any one point"
        )
    if not shortfalls:
        return notes if notes and least.x is not None else [unexplained(least)]
    if settles and any(shortfall.limit in OF_FREQUENCY for shortfall in shortfalls):
        notes.append(
            "each of these limits on frequency includes settling within `settled_deviation`; "
            "solve without that setting to see whether it is the cause"
        )
    if least.status != "optimal":
        notes.append(
            "the search for the limits that fail ended early, so they may fail by less than is "
            f"shown, or at fewer steps: {least.native_status}"
        )
    failing = {shortfall.subject for shortfall in shortfalls if shortfall.limit != "rule"}
    classes = {g.name for g in model.generators if g.committed and not has_known_share(g)}
    cautious = [
        f"`{contingency.name}`"
        for contingency in model.contingencies
        if contingency.name in failing
        and contingency.loses == "capacity"
        and classes.intersection(contingency.trips)
    ]
    if cautious:
        notes.append(
            f"in {', '.join(cautious)}, a unit that trips is taken to lose its whole capacity, "
            "however lightly it is loaded; set `loses = output` there to count only its output"
        )
    return notes


def unexplained(least: Answer) -> str:
    """What to say when the search with slacks names no limit."""
    if least.status == "infeasible":
        return "no schedule was found even with every limit relaxed, so none can be named"
    if least.x is None or least.native_status.endswith(FIRST_STEP_ONLY):
        return f"the search for the limit that fails ended early: {least.native_status}"
    return "the model's own limits can be met, if only just; any added constraints cannot"
