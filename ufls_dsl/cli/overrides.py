"""Options that stand for settings of the model."""

from argparse import Namespace

from ufls_dsl.diagnostics import Diagnostic, Span

_SETTING_OF_OPTION = {
    "solver": "solve.solver",
    "gap": "solve.gap",
    "time_limit": "solve.time_limit",
    "start": "simulation.start",
    "length": "simulation.length",
    "warm_up": "simulation.warm_up",
}


def option_overrides(arguments: Namespace) -> dict[str, str]:
    """Each override, as `--set` would take it, and the option that it came from."""
    overrides = {
        f"{setting}={value}": f"--{option.replace('_', '-')}"
        for option, setting in _SETTING_OF_OPTION.items()
        if (value := getattr(arguments, option, None)) is not None
    }
    if getattr(arguments, "gap", None) is not None:  # it also overrides `rolling_gap`
        overrides["solve.rolling_gap=none"] = "--gap"
    return overrides


def as_typed(diagnostic: Diagnostic, arguments: Namespace) -> Diagnostic:
    """Point the message at the option that the user typed, not at the setting behind it."""
    span, options = diagnostic.span, option_overrides(arguments)
    if span is None or span.file != "--set" or span.text not in options:
        return diagnostic
    setting, _, value = span.text.partition("=")
    typed = Span(
        file=options[span.text],
        line=1,
        column=max(span.column - len(setting) - 1, 1),
        end_column=max(span.end_column - len(setting) - 1, 1),
        text=value,
    )
    return diagnostic.model_copy(update={"span": typed})
