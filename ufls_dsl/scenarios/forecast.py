"""An autoregressive forecast of a renewable's capacity factor, made on its logit."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import expit, logit, ndtri

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Renewable

LOGIT_MARGIN = 1e-3  # the logit is infinite at capacity factors of 0 and 1
VALUES_PER_COEFFICIENT = 5  # the least data that a fit is trusted with
LEAST_PAST_ERRORS = 2000  # ten beyond a quantile of 0.5 %; fewer say too little of the tails


@dataclass(frozen=True, eq=False)
class Forecast:
    """x[t] − mean = Σ coefficients[k]·(x[t − 1 − k] − mean) + noise, with x the logit."""

    renewable: Renewable
    capacity_mw: float
    mean: float
    from_history: Floats  # [lead − 1, age]: how each known value enters the expectation
    errors: Floats  # [lead − 1, quantile]: the outcome less the expectation

    @classmethod
    def fitted(cls, renewable: Renewable, leads: int, quantiles: Floats) -> "Forecast":
        """Take the parameters that the model gives, and fit the rest to all of the data."""
        given, capacity_mw = renewable.forecast, renewable.capacity_mw
        assert given is not None and capacity_mw is not None
        mean, coefficients, sigma = _parameters(renewable, capacity_mw)
        recent = np.eye(len(coefficients))
        from_history = np.zeros((leads, len(coefficients)))
        for lead in range(leads):
            from_history[lead] = coefficients @ recent
            recent = np.vstack([from_history[lead], recent[:-1]])
        impulse = np.concatenate([[1.0], from_history[:, 0]])[:leads]
        errors = np.outer(sigma * np.sqrt(np.cumsum(impulse**2)), ndtri(quantiles))
        if given.mean is None and given.coefficients is None and given.sigma is None:
            # Real errors have fatter tails than normal ones, and grow at a pace of their own.
            values = _logit(renewable.available_mw.values, capacity_mw) - mean
            past = _past_errors(values, from_history)
            if len(past) >= LEAST_PAST_ERRORS:
                errors = np.quantile(past, quantiles, axis=0).T
        return cls(renewable, capacity_mw, mean, from_history, errors)

    def power_mw(self, now: int, leads: Ints, branches: Ints) -> Floats:
        """The power at each lead, at the quantile of each branch, as seen now."""
        order = self.from_history.shape[1]
        known = self.renewable.available_mw.at(now - order + 1, order)[::-1]
        for age in range(1, order):
            if np.isnan(known[age]):  # before the data begins
                known[age] = known[age - 1]
        at = leads - 1
        expected = self.from_history[at] @ (_logit(known, self.capacity_mw) - self.mean)
        return np.asarray(
            self.capacity_mw * expit(self.mean + expected + self.errors[at, branches])
        )


def _past_errors(values: Floats, from_history: Floats) -> Floats:
    """[time, lead − 1]: the errors of a forecast made at each time that has the data for it."""
    leads, order = from_history.shape
    runs = _whole_runs(values, order + leads)
    return np.asarray(runs[:, order:] - runs[:, order - 1 :: -1] @ from_history.T)


def _whole_runs(values: Floats, length: int) -> Floats:
    """Every run of so many values with none missing."""
    runs = sliding_window_view(np.concatenate([np.full(length, np.nan), values]), length)
    return np.asarray(runs[~np.isnan(runs).any(axis=1)])


def _logit(power_mw: Floats, capacity_mw: float) -> Floats:
    share = power_mw / capacity_mw if capacity_mw else np.zeros_like(power_mw)
    return np.asarray(logit(np.clip(share, LOGIT_MARGIN, 1 - LOGIT_MARGIN)))


def _parameters(renewable: Renewable, capacity_mw: float) -> tuple[float, Floats, float]:
    given = renewable.forecast
    assert given is not None
    values = _logit(renewable.available_mw.values, capacity_mw)
    mean = float(np.nanmean(values)) if given.mean is None else given.mean
    if given.coefficients is not None and given.sigma is not None:
        return mean, np.array(given.coefficients), given.sigma

    order = given.order if given.coefficients is None else len(given.coefficients)
    runs = _whole_runs(values - mean, order + 1)[:, ::-1]
    if len(runs) < VALUES_PER_COEFFICIENT * order:
        raise InputError.of(
            f"`{renewable.name}` has too few values to fit a forecast of order {order}",
            f"give at least {(VALUES_PER_COEFFICIENT + 1) * order} values in a row, "
            "or the forecast's `coefficients` and `sigma`",
            renewable.span_of("forecast"),
        )
    latest, earlier = runs[:, 0], runs[:, 1:]
    coefficients = np.array(given.coefficients or np.linalg.lstsq(earlier, latest)[0], float)
    misfit = float(np.sqrt(np.mean((latest - earlier @ coefficients) ** 2)))
    return mean, coefficients, misfit if given.sigma is None else given.sigma
