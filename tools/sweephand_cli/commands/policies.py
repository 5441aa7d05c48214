"""`sweephand policies`: whatever is in mm/policy/."""

import argparse
import json
from dataclasses import asdict

from sweephand_cli.study import catalog
from sweephand_cli.study.layout import columns

HELP = "list the replacement policies"

FOOTNOTES = """
* Needs every reference, so a program under it runs slowly: the kernel traps on resident pages.
+ Needs the future, so it runs only in sim, replay and compare on a trace."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="a list with an object for each")


def main(args: argparse.Namespace) -> int:
    policies = catalog.policies().values()
    if args.json:
        print(json.dumps([asdict(policy) for policy in policies], indent=1))
    else:
        print(columns([[policy.name, "+" if policy.needs_future else "*" * policy.needs_references,
                        policy.summary] for policy in policies], left=3))
        print(FOOTNOTES)
    return 0
