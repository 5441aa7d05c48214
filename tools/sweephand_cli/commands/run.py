"""`sweephand run`."""

import argparse

from sweephand_cli import foreground
from sweephand_cli.machine import options

HELP = "boot the kernel and run one program on it, like a local process"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] -- PROGRAM [ARG...]"
    parser.epilog = ("The exit status is the program's, 128 + the signal if it was killed, 124 for "
                     "a time-out, and 125 for a kernel panic or a failure of this command.")
    options.add_arguments(parser)
    foreground.add_arguments(parser)
    options.add_program(parser)


def main(args: argparse.Namespace) -> int:
    return foreground.run(options.to_machine(args), args)
