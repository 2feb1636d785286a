"""The cases of a study: what they are called, and which are compared with a baseline."""

from ufls_dsl.results.data.comparison import CaseOutcome, Saving, StudyOutcome


def compared_cases(study: StudyOutcome) -> list[tuple[CaseOutcome, Saving]]:
    return [
        (case, case.saving)
        for at, case in enumerate(study.cases)
        if case.saving is not None and case.baseline != at
    ]


def case_label(case: CaseOutcome, without: str = "") -> str:
    values = [
        f"{setting_label(path)} {value}" for path, value in case.varied.items() if path != without
    ]
    warning = "NOT SECURE" if case.insecure_steps else ""
    return ", ".join(filter(None, [case.name, *values, warning]))


def setting_label(path: str) -> str:
    kinds = ("let", "generator", "renewable", "storage", "provider", "system", "solve", "service")
    kind, _, rest = path.partition(".")
    return rest if kind in kinds else path


def is_sampled(study: StudyOutcome) -> bool:
    return any(saving.sampling_uncertainty is not None for _, saving in compared_cases(study))
