"""Read the model that a command names, with its options as settings."""

from argparse import Namespace

import ufls_dsl
from ufls_dsl.cli.output import Output
from ufls_dsl.cli.overrides import as_typed, option_overrides
from ufls_dsl.ir import Model


def load_model(arguments: Namespace, output: Output) -> Model:
    with output.waiting("Reading"):
        model = ufls_dsl.load(arguments.model, [*arguments.set, *option_overrides(arguments)])
    output.diagnose(as_typed(warning, arguments) for warning in model.warnings)
    return model
