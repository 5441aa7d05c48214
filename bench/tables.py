"""Results go to standard output as Markdown, and progress to standard error."""

import sys
from collections.abc import Sequence


def progress(text: str) -> None:
    print(f"bench: {text}", file=sys.stderr, flush=True)


def show(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], note: str = "") -> None:
    widths = [max(3, *map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * width if index == 0 else "-" * (width - 1) + ":"
            for index, width in enumerate(widths)]
    print(f"### {title}\n")
    for row in (header, rule, *rows):
        cells = [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
        print(f"| {' | '.join(cells)} |")
    print(f"\n{note}\n" if note else "", flush=True)
