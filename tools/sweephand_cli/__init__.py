"""The `sweephand` command."""

VERSION = "1.0.0"
