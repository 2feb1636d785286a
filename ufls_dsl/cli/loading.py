"""Read the model that a command names, with its options as settings."""

from argparse import Namespace

import ufls_dsl
from ufls_dsl.cli.output import Output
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
    options = [
        f"{setting}={value}"
        for option, setting in _SETTING_OF_OPTION.items()
        if (value := getattr(arguments, option, None)) is not None
    ]
    with output.waiting("Reading"):
        model = ufls_dsl.load(arguments.model, [*arguments.set, *options])
    output.diagnose(model.warnings)
    return model
