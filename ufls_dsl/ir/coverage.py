"""Whether a model's series have a value at every step that a run needs."""

from collections.abc import Iterator

import numpy as np

from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.ir.model import Model
from ufls_dsl.ir.series import Series
from ufls_dsl.ir.settings import Horizon

_FAULTS_SHOWN = 5  # for each series


def coverage_errors(model: Model, first_step: int, steps: int) -> list[Diagnostic]:
    """Why the data cannot serve `steps` steps from `first_step`. Empty if it can."""
    return [
        error
        for path, series in model.named_series().items()
        for error in series_errors(path, series, model.horizon, first_step, steps)
    ]


def end_of_data(model: Model, from_step: int) -> int | None:
    """The first step from `from_step` at which a series has no value; None if all are constant."""
    ends = []
    for series in model.named_series().values():
        if series.first is not None:
            skipped = from_step - series.first
            known = series.values[skipped if skipped >= 0 else len(series.values) :]
            ends.append(from_step + int(np.append(np.isnan(known), True).argmax()))
    return min(ends, default=None)


def series_errors(
    path: str, series: Series, horizon: Horizon, first_step: int, steps: int
) -> Iterator[Diagnostic]:
    """`coverage_errors` for one series, which the language calls `path`."""
    if series.first is None or steps < 1:
        return
    last_step, last_known = first_step + steps - 1, series.first + len(series.values) - 1
    if first_step < series.first or last_step > last_known:
        known = _stretch(horizon, series.first, last_known) if len(series.values) else "no step"
        needed = _stretch(horizon, first_step, last_step)
        yield Diagnostic(
            message=f"`{path}` has data for {known}, but is needed for {needed}",
            hint="give more data, or change `start` or `length`",
            span=series.span,
        )

    begin, end = max(first_step, series.first), min(last_step, last_known)
    missing = np.isnan(series.at(begin, max(end - begin + 1, 0)))
    faults = [fault for fault in series.faults if fault.first <= end and fault.last >= begin]
    for fault in faults:
        missing[max(fault.first - begin, 0) : fault.last - begin + 1] = False
    for count, fault in enumerate(faults[:_FAULTS_SHOWN], 1):
        more = len(faults) - count if count == _FAULTS_SHOWN else 0
        message = fault.message + (f" (and {more:,} more faults in `{path}`)" if more else "")
        yield Diagnostic(message=message, hint=fault.hint, span=series.span)
    if missing.any():
        yield Diagnostic(
            message=f"`{path}` has no value at {horizon.label(begin + int(missing.argmax()))}",
            hint="mend the data, or change `start` or `length`",
            span=series.span,
        )


def _stretch(horizon: Horizon, first: int, last: int) -> str:
    if horizon.start is None:
        return f"step {first + 1:,}" if first == last else f"steps {first + 1:,} to {last + 1:,}"
    if first == last:
        return horizon.label(first)
    return f"{horizon.label(first)} to {horizon.label(last)}"
