"""`sweephand shell`."""

import argparse
import sys

from sweephand_cli import build, foreground
from sweephand_cli.errors import ToolError
from sweephand_cli.machine import options

HELP = "a BusyBox shell on the kernel, with the bundled programs on its PATH"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] [-c COMMAND | -- ARG...]"
    options.add_arguments(parser, mem="8M")
    foreground.add_arguments(parser)
    parser.add_argument("-c", dest="script", metavar="COMMAND", help="run this and exit")
    parser.add_argument("arguments", nargs="*", metavar="-- ARG", help="for the shell itself")


def main(args: argparse.Namespace) -> int:
    script = [] if args.script is None else ["-c", args.script]
    config = options.to_machine(args, ["/bin/sh", *script, *args.arguments])
    try:
        build.ensure("user/lua")
    except ToolError:
        print("sweephand: going on without lua", file=sys.stderr)
    return foreground.run(config, args)
