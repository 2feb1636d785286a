"""A local worker process. It reads pickled models on standard input, and answers on its output."""

import os
import pickle
import signal
import sys

from ufls_dsl.studies.task import run_simulation


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C stops
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print

    def send(update: object) -> None:
        try:
            pickle.dump(update, answers)
            answers.flush()
        except OSError:  # the parent has gone
            os._exit(1)

    while True:
        try:
            model = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        send(run_simulation(model, send))


if __name__ == "__main__":
    main()
