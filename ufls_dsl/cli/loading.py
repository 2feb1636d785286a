"""Read the model that a command names, with its options as settings."""

from argparse import Namespace

import ufls_dsl
from ufls_dsl.cli.output import Output
from ufls_dsl.cli.overrides import as_typed, option_overrides
from ufls_dsl.ir import Model


def load_model(arguments: Namespace, output: Output) -> Model:
    overrides, after = (
        [*arguments.set, *option_overrides(arguments)],
        getattr(arguments, "after", None),
    )
    if after is not None and arguments.command == "compile":
        overrides.append("simulation.start=none")  # a solve opens at the horizon's start
    with output.waiting("Reading"):
        model = ufls_dsl.load(arguments.model, overrides, after=after)
    output.diagnose(as_typed(warning, arguments) for warning in model.warnings)
    return model
