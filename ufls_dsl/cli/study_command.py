"""`ufls study`: simulate the cases of a file's studies, and compare them."""

from argparse import Namespace

from ufls_dsl.cli.exit_codes import ExitCode, study_exit_code
from ufls_dsl.cli.output import Output, shell_line
from ufls_dsl.cli.overrides import option_overrides
from ufls_dsl.cli.pages import write_page
from ufls_dsl.language import load_studies
from ufls_dsl.reports.terminal.reports import study_report
from ufls_dsl.studies import run_study


def run(arguments: Namespace, output: Output) -> ExitCode:
    with output.waiting("Reading"):
        studies = load_studies(arguments.model, [*arguments.set, *option_overrides(arguments)])
    models = (model for study in studies for case in study.cases for model in case.periods)
    output.diagnose(dict.fromkeys(warning for model in models for warning in model.warnings))
    with output.counting("Simulating", "steps") as advance:
        comparison = run_study(studies, arguments.out, arguments.jobs, arguments.scheduler, advance)
    output.show(study_report(comparison))
    if comparison.interrupted:
        again = shell_line(arguments.command_line)
        output.say(f"Interrupted. Finished runs are kept. To finish: {again}")
    else:
        write_page(comparison, arguments.out, output)
    return study_exit_code(comparison)
