"""A pglib-uc file as checked data. Its fields keep their names, so that errors can quote them."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.series.formats import read_bytes
from ufls_dsl.text_encoding import decode

MAX_ERRORS = 30
HINT = "correct the field; docs/import.md lists what each must hold"
ROUNDING = 1e-4  # how far above its convex hull, as a share of cost, a published point may lie


def _not_a_flag(value: object) -> object:
    return str(value) if isinstance(value, bool) else value


Money = Annotated[float, BeforeValidator(_not_a_flag), Field(allow_inf_nan=False, le=1e12)]
Amount = Annotated[Money, Field(ge=0)]
Problems = Iterator[tuple[str, str]]  # a field, and what is wrong with it


class Start(BaseModel):
    lag: Amount
    cost: Amount


class Point(BaseModel):
    mw: Amount
    cost: Money


class Thermal(BaseModel):
    must_run: bool
    power_output_minimum: Amount
    power_output_maximum: Annotated[Money, Field(gt=0)]
    ramp_up_limit: Amount
    ramp_down_limit: Amount
    ramp_startup_limit: Amount
    ramp_shutdown_limit: Amount
    time_up_minimum: Amount
    time_down_minimum: Amount
    power_output_t0: Amount
    unit_on_t0: bool
    time_up_t0: Amount
    time_down_t0: Amount
    startup: list[Start]
    piecewise_production: Annotated[list[Point], Field(min_length=1)]

    def convex_points(self) -> list[Point]:
        """The lower convex hull. pglib-uc's convex combination never uses a point above it."""
        hull: list[Point] = []
        for point in self.piecewise_production:
            while len(hull) > 1 and _excess(hull[-2], hull[-1], point) > 1e-12:
                hull.pop()
            if not hull or point != hull[-1]:
                hull.append(point)
        return hull

    def problems(self) -> Problems:
        low, high = self.power_output_minimum, self.power_output_maximum
        if low > high:
            yield "power_output_minimum", f"is {low:g}, above `power_output_maximum` ({high:g})"
            return
        for field in ("ramp_startup_limit", "ramp_shutdown_limit"):
            if getattr(self, field) < low:
                yield field, f"is below `power_output_minimum` ({low:g})"
        if self.unit_on_t0 and not low * (1 - 1e-9) <= self.power_output_t0 <= high * (1 + 1e-9):
            yield "power_output_t0", f"must be from {low:g} to {high:g} for a unit that is on"
        if self.must_run and not self.unit_on_t0:
            yield "unit_on_t0", "is 0, but a `must_run` unit has to be on from the start"
        if any(b.lag <= a.lag or b.cost < a.cost for a, b in pairwise(self.startup)):
            yield "startup", "must have rising lags, and costs that do not fall"
        elif len(self.startup) > 1 and self.startup[0].lag > max(self.time_down_minimum, 1):
            yield "startup", "has no cost for a start just after `time_down_minimum`"
        yield from (("piecewise_production", problem) for problem in self._curve_problems())

    def _curve_problems(self) -> Iterator[str]:
        points = self.piecewise_production
        points = [points[0], *(b for a, b in pairwise(points) if a != b)]
        ends = ((points[0], "start", "minimum"), (points[-1], "end", "maximum"))
        for point, verb, which in ends:
            limit = getattr(self, f"power_output_{which}")
            if not math.isclose(point.mw, limit, rel_tol=1e-9):
                yield f"must {verb} at `power_output_{which}` ({limit:g}), not at {point.mw:g}"
        if any(b.mw <= a.mw for a, b in pairwise(points)):
            yield "must have rising `mw`"
            return
        for before, point, after in zip(points, points[1:], points[2:], strict=False):
            if _excess(before, point, after) > ROUNDING:
                yield f"is not convex at {point.mw:g} MW"


class Renewable(BaseModel):
    power_output_minimum: list[Amount]
    power_output_maximum: list[Amount]

    def problems(self, periods: int) -> Problems:
        yield from _lengths(dict(self), periods)
        pairs = zip(self.power_output_minimum, self.power_output_maximum, strict=False)
        above = [period for period, (low, high) in enumerate(pairs, start=1) if low > high]
        if above:
            yield "power_output_minimum", f"is above `power_output_maximum` in period {above[0]}"


class Case(BaseModel):
    time_periods: Annotated[int, BeforeValidator(_not_a_flag), Field(ge=1)]
    demand: list[Amount]
    reserves: list[Amount]
    thermal_generators: dict[str, Thermal]
    renewable_generators: dict[str, Renewable]

    def problems(self) -> Problems:
        lists = {"`demand`": self.demand, "`reserves`": self.reserves}
        yield from _lengths(lists, self.time_periods)
        found = {
            "thermal_generators": {n: u.problems() for n, u in self.thermal_generators.items()},
            "renewable_generators": {
                name: unit.problems(self.time_periods)
                for name, unit in self.renewable_generators.items()
            },
        }
        for group, units in found.items():
            for name, problems in units.items():
                if not name.strip() or not name.isprintable() or {'"', "'"} <= set(name):
                    yield _place((group, name)), "needs a name on one line, with one kind of quote"
                for field, problem in problems:
                    yield _place((group, name, field)), problem


def read_case(path: Path) -> Case:
    try:
        case = Case.model_validate(_read_json(path))
        problems = list(case.problems())
    except ValidationError as error:
        problems = [(_place(one["loc"]), _explain(one)) for one in error.errors()]
    if problems:
        raise InputError(
            Diagnostic(message=f"{path.name}: {place} {problem}", hint=HINT)
            for place, problem in problems[:MAX_ERRORS]
        )
    return case


def _read_json(path: Path) -> object:
    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise InputError.of(f"{path.name}: `{key}` is given twice", "rename or remove one")
        return dict(pairs)

    text, guessed = decode(path.name, read_bytes(path))
    if guessed:
        raise InputError.of(
            f"{path.name} is not in UTF-8, so names may be misread", "save it as UTF-8"
        )
    try:
        data = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        where = f"{path.name}, line {error.lineno}, column {error.colno}"
        raise InputError.of(f"{where}: this is not valid JSON", error.msg.lower()) from None
    except (RecursionError, ValueError):
        data = None
    if not isinstance(data, dict) or not data.keys() & Case.model_fields.keys():
        raise InputError.of(
            f"{path.name} is not a pglib-uc case",
            "it must be a JSON object with `time_periods`, `demand` and `thermal_generators`",
        )
    return data


def _excess(before: Point, point: Point, after: Point) -> float:
    """How far a point lies above the line between its neighbours, as a share of their cost."""
    share = (point.mw - before.mw) / (after.mw - before.mw)
    on_line = before.cost + share * (after.cost - before.cost)
    return (point.cost - on_line) / max(abs(before.cost), abs(after.cost), 1.0)


def _lengths(lists: dict[str, list[float]], periods: int) -> Problems:
    for field, values in lists.items():
        if len(values) != periods:
            yield field, f"has {len(values)} values, but `time_periods` is {periods}"


def _place(location: tuple[int | str, ...]) -> str:
    parts = [f"item {part + 1}" if isinstance(part, int) else f"`{part}`" for part in location]
    if len(location) > 1 and str(location[0]).endswith("_generators"):
        parts[:2] = [f"{str(location[0]).removesuffix('_generators')} generator {parts[1]}"]
    return ", ".join(parts)


def _explain(error: Mapping[str, Any]) -> str:
    kind = error["type"]
    if kind == "missing":
        return "is missing"
    if error["input"] != error["input"]:  # NaN
        kind = "finite_number"
    needs = {
        "greater_than_equal": f"at least {error.get('ctx', {}).get('ge', 0):g}",
        "less_than_equal": f"at most {error.get('ctx', {}).get('le', 0):g}",
        "greater_than": "above zero",
        "too_short": "a list with at least one point",
        "list": "a list",
        "dict": "an object",
        "model": "an object",
        "bool": "0 or 1",
        "int": "a whole number",
    }
    need = needs.get(kind) or needs.get(kind.split("_")[0], "a finite number")
    return f"must be {need}, not `{json.dumps(error['input'])[:40]}`"
