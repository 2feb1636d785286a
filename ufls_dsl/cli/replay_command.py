"""`ufls replay`: simulate a model's events."""

from argparse import Namespace

from ufls_dsl.cli.exit_codes import ExitCode
from ufls_dsl.cli.loading import load_model
from ufls_dsl.cli.output import Output
from ufls_dsl.diagnostics import InputError
from ufls_dsl.reports.replays import describe_replay
from ufls_dsl.reports.terminal.reports import replay_report
from ufls_dsl.results.figures.documents import json_text
from ufls_dsl.results.figures.replays import replay_document, trace_rows
from ufls_dsl.results.folder.csv_text import csv_text
from ufls_dsl.results.folder.files import write_atomically
from ufls_dsl.results.folder.storing import REPLAY, REPORT, TRACES, claim_folder


def run(arguments: Namespace, output: Output) -> ExitCode:
    model = load_model(arguments, output)
    if not model.events:
        hint = "add one like `event trip { inertia = 200 GWs; losses = [[0 s, 1 GW]] }`"
        raise InputError.of(f"`{arguments.model}` has no `event` block", hint)
    folder = None if arguments.out is None else claim_folder(arguments.out)
    with output.waiting("Simulating"):
        from ufls_dsl.verifier.dynamics.replay import replay  # late: it loads numba

        replays = [replay(model, event) for event in model.events]
    document = replay_document(model, replays)
    if arguments.json:
        output.show_json(document)
    else:
        output.show(replay_report(model, replays))
    if folder is not None:
        with output.waiting("Drawing the report"):
            from ufls_dsl.reports.html.page import write_page  # slow to import

            write_atomically(folder / REPLAY, json_text(document))
            write_atomically(folder / TRACES, csv_text(trace_rows(replays)))
            write_page(describe_replay(model, replays), folder / REPORT)
        output.say(f"Results are in {folder}. For the charts, open {folder / REPORT}")
    return ExitCode.DONE
