"""Prints the man page. Its commands and options come from the parsers, so they cannot go stale."""

import argparse
from pathlib import Path

from sweephand_cli import VERSION
from sweephand_cli.main import command_names, make_parser


def escape(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("`", "'")


def describe(name: str, said: dict[tuple[str, str], str]) -> list[str]:
    """`said` has the options described so far, each with its command, so that none is repeated."""
    parser = make_parser(name)
    formatter = argparse.HelpFormatter(parser.prog)
    usage = " ".join(parser.format_usage().split()[1:])
    lines = [f".SS {name}", f"\\fB{escape(usage)}\\fR", ".PP",
             escape(f"{parser.description}.".replace("..", "."))]
    shared: dict[str, list[str]] = {}
    for action in parser._actions:
        if action.dest == "help" or action.help in (None, argparse.SUPPRESS):
            continue
        form, text = formatter._format_action_invocation(action), formatter._expand_help(action)
        first = said.setdefault((form, text), name)
        if first == name or not action.option_strings:
            lines += [".TP", f"\\fB{escape(form)}\\fR", escape(text)]
        else:
            shared.setdefault(first, []).append(action.option_strings[-1])
    for first, names in shared.items():
        lines += [".PP", escape(f"As for {first}: {', '.join(names)}.")]
    return lines


def main() -> None:
    said: dict[tuple[str, str], str] = {}
    names = sorted(command_names(), key=lambda name: name not in ("run", "sim"))
    commands = "\n".join(line for name in names for line in describe(name, said))
    page = Path(__file__).with_name("sweephand.1.in").read_text()
    page = page.replace("@VERSION@", VERSION).replace("@COMMANDS@", commands)
    print("".join(char if char.isascii() else f"\\[u{ord(char):04X}]" for char in page), end="")


if __name__ == "__main__":
    main()
