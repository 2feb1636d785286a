"""Read the model that a command names, with its options as settings."""

from argparse import Namespace
from collections.abc import Mapping

import ufls_dsl
from ufls_dsl.cli.output import Output
from ufls_dsl.diagnostics import Diagnostic, InputError, Span
from ufls_dsl.ir import Model

_SETTING_OF_OPTION = {
    "solver": "solve.solver",
    "gap": "solve.gap",
    "time_limit": "solve.time_limit",
    "start": "simulation.start",
    "length": "simulation.length",
    "warm_up": "simulation.warm_up",
}


def load_model(arguments: Namespace, output: Output) -> Model:
    options = {
        f"{setting}={value}": f"--{option.replace('_', '-')}"
        for option, setting in _SETTING_OF_OPTION.items()
        if (value := getattr(arguments, option, None)) is not None
    }
    try:
        with output.waiting("Reading"):
            model = ufls_dsl.load(arguments.model, [*arguments.set, *options])
    except InputError as error:
        raise InputError(_as_typed(each, options) for each in error.diagnostics) from None
    output.diagnose(model.warnings)
    return model


def _as_typed(diagnostic: Diagnostic, options: Mapping[str, str]) -> Diagnostic:
    """Mark the option that the user typed, not the setting that it stands for."""
    span = diagnostic.span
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
