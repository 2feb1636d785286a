"""The exit codes of the commands."""

from enum import IntEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ufls_dsl.results.data.comparison import Comparison


class ExitCode(IntEnum):
    DONE = 0
    NOT_FORMATTED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_ANSWER = 4
    NOT_SECURE = 5
    INTERRUPTED = 130


_BY_STATUS = {
    "infeasible": ExitCode.INFEASIBLE,
    "no_solution": ExitCode.NO_ANSWER,
    "failed_verification": ExitCode.NOT_SECURE,
    "interrupted": ExitCode.INTERRUPTED,
}


def exit_code(status: str, secure: bool) -> ExitCode:
    """The code for a solve or a simulation. It is 0 only if the verifier passed the schedule."""
    return _BY_STATUS.get(status, ExitCode.DONE if secure else ExitCode.NOT_SECURE)


def study_exit_code(comparison: "Comparison") -> ExitCode:
    if comparison.interrupted:
        return ExitCode.INTERRUPTED
    if not comparison.secure:
        return ExitCode.NOT_SECURE
    return ExitCode.DONE if comparison.complete else ExitCode.NO_ANSWER
