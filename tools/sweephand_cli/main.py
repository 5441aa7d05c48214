"""Finds the subcommand, runs it, and turns its failures into one line and an exit status."""

import argparse
import importlib
import os
import signal
import sys
from types import FrameType, ModuleType
from typing import NoReturn

from sweephand_cli import VERSION
from sweephand_cli.errors import EXIT_FAILURE, EXIT_SIGNAL_BASE, ToolError


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ToolError(f"{message}; see `{self.prog} --help`")


def command_names() -> list[str]:
    files = os.listdir(os.path.join(os.path.dirname(__file__), "commands"))
    return sorted(name[:-3] for name in files if name.endswith(".py") and name[0].isalpha())


def load(name: str) -> ModuleType:
    return importlib.import_module(f"sweephand_cli.commands.{name}")


def make_parser(name: str) -> Parser:
    parser = Parser(prog=f"sweephand {name}", description=load(name).HELP, allow_abbrev=False)
    load(name).add_arguments(parser)
    return parser


def overview() -> str:
    lines = ["usage: sweephand COMMAND [options]", "",
             "Run programs on a small kernel and watch them page.", "", "commands:"]
    lines += [f"  {name:<10}{load(name).HELP}" for name in command_names()]
    lines += ["", "`sweephand COMMAND --help` describes one; `sweephand --version` names this "
              "release.", "Try:  sweephand run --mem 8M -- loop --size 32M"]
    return "\n".join(lines)


def dispatch(argv: list[str]) -> int:
    if not argv or argv in (["help"], ["-h"], ["--help"]):
        print(overview(), file=sys.stdout if argv else sys.stderr)
        return 0 if argv else EXIT_FAILURE
    if argv[0] == "--version":
        print(f"sweephand {VERSION}")
        return 0
    name, rest = (argv[1], ["--help"]) if argv[0] == "help" and argv[1:] else (argv[0], argv[1:])
    if name not in command_names():
        raise ToolError(f"there is no command '{name}'; use one of {', '.join(command_names())}")
    status: int = load(name).main(make_parser(name).parse_args(rest))
    return status


def unwind(number: int, frame: FrameType | None) -> NoReturn:
    """Dies by an exception, so that temporary files go and the terminal is restored."""
    sys.exit(EXIT_SIGNAL_BASE + number)


def fill_closed_descriptors() -> None:
    """Otherwise the first file that we open would become standard input or output."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def main(argv: list[str]) -> int:
    fill_closed_descriptors()
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, unwind)
    try:
        status = dispatch(argv)
        if sys.stdout:
            sys.stdout.flush()
        return status
    except ToolError as error:
        message = str(error)
    except ModuleNotFoundError as error:
        package = (error.name or "").partition(".")[0]
        message = f"the Python module {package} is missing; install the package python3-{package}"
    except KeyboardInterrupt:
        return EXIT_SIGNAL_BASE + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains as it exits
        return EXIT_SIGNAL_BASE + signal.SIGPIPE
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    if sys.stderr:
        print(f"sweephand: {message}", file=sys.stderr)
    return EXIT_FAILURE
