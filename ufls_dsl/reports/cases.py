"""The cases of a study: what they are called, and which are compared with a baseline."""

import re

from ufls_dsl.results.data.comparison import CaseOutcome, Saving, StudyOutcome

_WORDS = {"ufls": "UFLS", "rocof": "RoCoF", "min": "minimum", "max": "maximum"}
_TIMES = (".min_up", ".min_down", ".initial_up", ".initial_down", ".delivery")


def compared_cases(study: StudyOutcome) -> list[tuple[CaseOutcome, Saving]]:
    return [
        (case, case.saving)
        for at, case in enumerate(study.cases)
        if case.saving is not None and case.baseline != at
    ]


def case_label(case: CaseOutcome, without: str = "", in_words: bool = False) -> str:
    name = setting_words if in_words else setting_label
    values = [f"{name(path)} {value}" for path, value in case.varied.items() if path != without]
    warning = "NOT SECURE" if case.insecure_steps else ""
    return ", ".join(filter(None, [case.name, *values, warning]))


def setting_label(path: str) -> str:
    kinds = ("let", "generator", "renewable", "storage", "provider", "system", "solve", "service")
    kind, _, rest = path.partition(".")
    return rest if kind in kinds else path


def setting_words(path: str) -> str:
    """For a chart: `generator.gas.min_up` is "gas minimum up time"."""
    words = re.findall(r"""[^._"']+""", setting_label(path).replace("provides.", ""))
    return " ".join(_WORDS.get(word, word) for word in words) + " time" * path.endswith(_TIMES)


def is_sampled(study: StudyOutcome) -> bool:
    return any(saving.sampling_uncertainty is not None for _, saving in compared_cases(study))
