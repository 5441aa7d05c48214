"""Finds and runs the host's programs, and names the package when one is missing."""

import os
import shutil
import subprocess
from pathlib import Path

from sweephand_cli import paths
from sweephand_cli.errors import ToolError

CROSS = os.environ.get("CROSS") or "i686-linux-gnu-"

PACKAGES = {
    "qemu-system-i386": "qemu-system-x86",
    "qemu-i386": "qemu-user",
    f"{CROSS}gcc": "gcc-i686-linux-gnu",
    f"{CROSS}g++": "g++-i686-linux-gnu",
    f"{CROSS}addr2line": "binutils-i686-linux-gnu",
    f"{CROSS}nm": "binutils-i686-linux-gnu",
    "mke2fs": "e2fsprogs",
    "debugfs": "e2fsprogs",
    "e2fsck": "e2fsprogs",
    "mkswap": "util-linux",
}


def find(name: str) -> str | None:
    """Also looks in sbin, which is not on an ordinary user's PATH."""
    return shutil.which(name, path=os.environ.get("PATH", os.defpath) + ":/usr/sbin:/sbin")


def require(name: str) -> str:
    path = find(name)
    if path is None:
        raise ToolError(f"{name} is missing; install the package {PACKAGES.get(name, name)} "
                        "(`sweephand doctor` checks the rest)")
    return path


def call(name: str, *arguments: str | Path, cwd: Path | None = None) -> str:
    """Returns the program's output. If it fails, its last complaint becomes a ToolError."""
    done = subprocess.run([require(name), *arguments], stdin=subprocess.DEVNULL, cwd=cwd,
                          capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        complaints = (done.stderr.strip() or f"exit status {done.returncode}").splitlines()
        raise ToolError(f"{name} failed: {complaints[-1].strip()}")
    return done.stdout


def cores() -> int:
    """Those that we may use, which in a container can be fewer than the host has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def require_groups(*groups: str) -> None:
    """Checks whole groups of tools/packages, which is too slow to do before every run."""
    if missing := call("sh", paths.ROOT / "tools/setup", "--missing", *groups).strip():
        cure = f"`sudo apt install {missing}`" if find("apt-get") else "your system's package tool"
        raise ToolError(f"missing: {missing}; install with {cure}")
