"""Keep the steps of one window, with all that their trees have learnt, for the next."""

from ufls_dsl.search.steps.parts import Parts
from ufls_dsl.search.steps.step import Step


class StepStore:
    def __init__(self) -> None:
        self._steps: dict[bytes, Step] = {}

    def steps(self, parts: Parts) -> list[Step]:
        """Those that the window before had too are kept."""
        keys = [parts.fingerprint(node) for node in range(len(parts.columns))]
        kept = self._steps  # each serves once, since two steps alike may be restricted apart
        steps = [kept.pop(key) if key in kept else parts.step(at) for at, key in enumerate(keys)]
        self._steps = dict(zip(keys, steps, strict=True))
        for step in steps:
            step.restrict(step.program.lower, step.program.upper)
        return steps
