"""Takes a student's own files from a submission, and builds them in a clean handout."""

import fcntl
import hashlib
import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from sweephand_cli import host, paths
from sweephand_cli.course import catalog, handout
from sweephand_cli.course.catalog import Assignment
from sweephand_cli.course.handout import Files
from sweephand_cli.errors import ToolError

# The grader boots the kernel that `debug` does, so that GDB sees the very same run.
KERNEL, PROGRAM = "build/stepping/sweephand.elf", "build/user/paging_tests"
KERNELS_KEPT = 12
LARGEST_FILE = 1 << 20
COMPILER_SECONDS, COMPILER_BYTES = 300, 2 << 30


class DoesNotBuild(Exception):
    """Its text is for the student."""


def find_file(directory: Path, name: str) -> Path | None:
    """A handout may have been wrapped in more folders, or its files handed in loose."""
    if (directory / name).is_file():
        return directory / name
    alike = sorted(path for path in directory.rglob(Path(name).name) if path.is_file())
    found = [path for path in alike if path.match(name)] or \
        [path for path in alike if "mm" not in path.relative_to(directory).parts[:-1]
         and "kernel" not in path.relative_to(directory).parts[:-1]]
    if len(found) > 1:
        raise DoesNotBuild(f"There is more than one {name}: " +
                           " and ".join(str(path.relative_to(directory)) for path in found))
    return found[0] if found else None


def own_files(assignment: Assignment, directory: Path) -> Files:
    files = {}
    for name in assignment.files:
        if path := find_file(directory, name):
            if not path.resolve().is_relative_to(directory.resolve()):
                raise DoesNotBuild(f"{name} is a link to a file outside the submission.")
            if path.stat().st_size > LARGEST_FILE:
                raise DoesNotBuild(f"{name} is larger than 1 MiB.")
            files[name] = path.read_bytes()
    if not files:
        raise DoesNotBuild(f"The submission has none of these: {', '.join(assignment.files)}.")
    return files


def make(tree: Path, *goals: str) -> subprocess.CompletedProcess[str]:
    """A source file can make the compiler wait or grow for ever, so it has limits."""
    environment = {key: value for key, value in os.environ.items()
                   if key not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "WERROR", "BUILD")}
    command = [host.require("make"), f"-j{host.cores()}", "-k", "BUILD=build",
               "CAN_MAKE_CD=", *goals]
    with subprocess.Popen(command, cwd=tree, env=environment | {"PWD": str(tree)}, process_group=0,
                          stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True, errors="replace") as process:
        try:
            resource.prlimit(process.pid, resource.RLIMIT_AS, (COMPILER_BYTES, COMPILER_BYTES))
            errors = process.communicate(timeout=COMPILER_SECONDS)[1]
        except subprocess.TimeoutExpired:
            errors = f"The compiler had not finished after {COMPILER_SECONDS} seconds."
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    return subprocess.CompletedProcess(command, process.wait(), "", errors)


def forget_old_kernels(cache: Path) -> None:
    for old in sorted(cache.glob("*/"), key=os.path.getmtime)[:-KERNELS_KEPT]:
        shutil.rmtree(old, ignore_errors=True)


def copy_built_kernel(assignment: Assignment, tree: Path) -> None:
    """Most of the kernel is the same for every submission, so it is compiled once and kept."""
    sources = handout.read_parts(handout.KERNEL_PARTS)
    if catalog.IN_HANDOUT:  # what stands there now may not even compile
        sources = {name: text for name, text in sources.items() if name not in assignment.files}
    digest = hashlib.sha256(repr([host.call(f"{host.CROSS}gcc", "--version"), sources]).encode())
    place = paths.CACHE / "course" / digest.hexdigest()[:16]
    place.mkdir(parents=True, exist_ok=True)
    os.utime(place)
    with open(place / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (place / "built").exists():
            print("sweephand: compiling the kernel; next time will be quicker", file=sys.stderr)
            forget_old_kernels(place.parent)
            shutil.rmtree(place / "new", ignore_errors=True)
            handout.write_files(place / "new", sources)
            make(place / "new", "stepping-kernel", "build/user-obj/libuser.a")
            (place / "new").rename(place / "built")
    shutil.copytree(place / "built", tree)


def build(assignment: Assignment, files: Files, tree: Path) -> None:
    copy_built_kernel(assignment, tree)
    handout.write_files(tree, handout.starting_files(assignment) | handout.test_files(assignment)
                        | files)
    done = make(tree, "stepping-kernel", PROGRAM)
    if done.returncode == 0:
        return
    if "No space left on device" in done.stderr:
        raise ToolError(f"{tree.parent.parent} is full; free some room there, or set TMPDIR")
    host.require_groups("run", "build")
    lines = [line for line in done.stderr.splitlines() if not line.startswith("make")]
    raise DoesNotBuild("\n".join(["Your files do not compile:", *lines[:40]]))
