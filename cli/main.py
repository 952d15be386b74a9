"""Parse the command line, run a command, and turn errors into exit codes."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from .exits import INTERRUPTED, PIPE_CLOSED, report_error

# Each is a module with `add_arguments` and `run`, which imports what it needs only when run.
COMMANDS = (
    "app",
    "run",
    "inspect",
    "study",
    "rank",
    "choose",
    "check",
    "replay",
    "report",
    "figures",
    "sensitivity",
    "compare",
    "alternatives",
    "catalogue",
    "weather",
    "curve",
    "flowsheet",
    "init",
    "export",
    "import_",
    "solvers",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code.

    Args:
        arguments: The words after `trigen`; those of this process by default.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name must not crash a narrow code page
    options = _parser().parse_args(arguments)
    try:
        if not getattr(options, "verbose", False):
            return options.command(options)
        from .display import showing_the_log

        with showing_the_log():
            return options.command(options)
    except KeyboardInterrupt:
        print("\nStopped. Finished points are kept: the same command goes on.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except Exception as error:
        return report_error(error)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="trigen",
        description="Size and dispatch a building's cooling, heating and power plant.",
        epilog="Exit codes: 0 done, 1 a point or its audit failed, 2 bad input, 3 infeasible.",
    )
    parser.add_argument("--version", action="version", version=f"trigen {version('trigen')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f".{name}", __package__)
        command = commands.add_parser(
            name.rstrip("_"), help=module.__doc__, description=module.__doc__
        )
        module.add_arguments(command)
        command.set_defaults(command=module.run)
    return parser
