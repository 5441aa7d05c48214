"""One module for each subcommand, imported only when it is used.

A module has `HELP: str`, `add_arguments(parser)` and `main(args) -> int`.
"""
