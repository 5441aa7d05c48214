"""`sweephand run` behaves like a local process, and leaves nothing behind."""

import json
import os
import random
import re
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from harness import TIMEOUT, TOOL, program, run, tool

from sweephand_cli import paths
from sweephand_cli.machine import host_io

DIRECT = ["run", "--boot", "direct"]


@contextmanager
def started(tmp_path, *args, **options):
    """A run whose temporary files, and so whose QEMU, can be told from those of other tests."""
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    with subprocess.Popen([TOOL, *DIRECT, "-q", "--timeout", str(TIMEOUT), *map(str, args)],
                          stdout=subprocess.PIPE, stdin=subprocess.DEVNULL,
                          env={**os.environ, "TMPDIR": str(scratch)}, **options) as process:
        try:
            yield process
        finally:
            process.kill()
    deadline = time.monotonic() + TIMEOUT
    while processes_naming(scratch) or os.listdir(scratch):
        assert time.monotonic() < deadline, "QEMU or its disks outlived the command"
        time.sleep(0.05)


def processes_naming(path):
    def names(entry):
        try:
            return bytes(path) in entry.read_bytes()
        except OSError:
            return False
    return [entry for entry in Path("/proc").glob("[0-9]*/cmdline") if names(entry)]


def test_the_default_run_swaps_and_sums_it_up(tmp_path):
    done = tool("run", "--mem", "4M", "--stats", tmp_path / "stats", "--screen", tmp_path / "vga",
                "--", "loop", "--size", "8M", "--touches", "2048")
    stats = json.loads((tmp_path / "stats").read_text())
    summary = done.stderr.decode()
    assert done.stdout.endswith(b"loop: ok\n") and b"swap" not in done.stdout
    assert stats["swap_outs"] > 1024
    assert summary.startswith("sweephand: loop exited with status 0")
    assert f"{stats['major_faults']:,} major" in summary
    assert f"{stats['swap_ins']:,} pages in" in summary
    assert f"freed {stats['daemon_reclaimed']:,} frames" in summary
    assert f"{stats['rescue_faults']:,} rescued" in summary
    assert "boot:" not in summary and "boot:" in (tmp_path / "vga").read_text()
    source = (paths.ROOT / "kernel/base/report/counters.def").read_text()
    names = re.findall(r"^COUNTER\((\w+)", source, re.MULTILINE)
    assert sorted(stats) == sorted(names)


def test_streams_are_the_programs_byte_for_byte(tmp_path):
    data = random.Random(1).randbytes(300_000)
    done = tool(*DIRECT, "--log", tmp_path / "log", program("streams"), "split", stdin=data,
                status=42)
    assert done.stdout == data
    assert done.stderr == bytes(byte ^ 255 for byte in data)
    assert re.search(r"boot: .*exited with status 42", (tmp_path / "log").read_text(), re.DOTALL)


def test_arguments_and_environment_arrive_whole():
    words = [b"", b"a b", b"%41", b"--", b"--mem", b"\xff\n'\"", "é,=".encode(), b"x" * 20_000]
    done = tool(*DIRECT, "-q", "--env", "GREETING=a=b c", "--", program("streams"),
                *map(os.fsdecode, words))
    assert done.stdout.split(b"\0") == [*words, b"a=b c"]
    assert done.stderr == b""


def test_input_is_read_only_as_far_as_the_program_asks(tmp_path):
    (tmp_path / "input").write_bytes(b"abcdefgh")
    with open(tmp_path / "input", "rb", buffering=0) as file:
        done = subprocess.run([TOOL, *DIRECT, program("streams"), "take-three"], stdin=file,
                              capture_output=True, timeout=TIMEOUT)
        assert (done.stdout, file.read()) == (b"abc", b"defgh")


def test_a_killed_program_still_leaves_its_counters(tmp_path):
    done = tool(*DIRECT, "-v", "--stats", tmp_path / "stats", program("streams"), "abort",
                status=128 + signal.SIGABRT)
    assert b"SIGABRT" in done.stderr and b"kernel: boot:" in done.stderr
    assert json.loads((tmp_path / "stats").read_text())["minor_faults"] > 0


def test_a_closed_pipe_is_sigpipe(tmp_path):
    with started(tmp_path, "yes") as process:
        assert process.stdout.read(4) == b"y\ny\n"
        process.stdout.close()
        assert process.wait(TIMEOUT) == 128 + signal.SIGPIPE


def test_the_time_limit_holds_while_nobody_reads(tmp_path):
    with started(tmp_path, "--timeout", "2", "--stats", tmp_path / "stats", "yes") as process:
        assert process.wait(TIMEOUT) == 124
    assert json.loads((tmp_path / "stats").read_text())["frames_leaked"] == 0


@pytest.mark.parametrize("mode, number, status, output", [
    ("wait", signal.SIGINT, 130, b""),
    ("catch", signal.SIGTERM, signal.SIGTERM, b"caught\n"),
    ("ignore", signal.SIGTERM, 143, b""),
    ("wait", signal.SIGKILL, -signal.SIGKILL, b""),
])
def test_signals(tmp_path, mode, number, status, output):
    with started(tmp_path, program("streams"), mode,
                 preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        assert process.stdout.readline() == b"ready\n"
        assert processes_naming(tmp_path / "scratch")
        process.send_signal(number)
        assert process.wait(TIMEOUT) == status
        assert process.stdout.read() == output


def test_a_panic_names_source_lines_even_when_quiet():
    done = tool(*DIRECT, "-q", "--set", "crash=2", "hello", status=125)
    assert re.search(rb"panic: .*\n.*backtrace: .*\n.* at [a-z/_]+\.c:\d+\n", done.stderr)
    assert done.stdout == b""


def test_c_files_and_scripts_run_from_any_directory(tmp_path):
    (tmp_path / "my, file.c").write_text(
        '#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n'
        'int main(int n, char **v) { printf("%g ", sqrt(N + n)); fflush(stdout);'
        'return system("echo from sh"); }\n')
    done = tool(*DIRECT, "--cflags=-DN=8", "my, file.c", cwd=tmp_path)
    assert done.stdout == b"3 from sh\n"

    (tmp_path / "sort").write_text("#!/usr/bin/env sh\nprintf 'b\\na\\n' | /bin/sort; pwd\n")
    assert tool(*DIRECT, "./sort", cwd=tmp_path).stdout == b"a\nb\n/work\n"


def test_a_bundled_name_says_when_it_hides_a_file(tmp_path):
    (tmp_path / "hello").write_text("#!/bin/sh\n")
    assert b"write ./hello" in tool(*DIRECT, "hello", cwd=tmp_path).stderr


def test_the_time_limit_may_pass_before_the_kernel_is_up():
    assert b"timed out" in tool("run", "--timeout", "0.01", "sleep", "999", status=124).stderr


def test_a_time_out_gives_one_time():
    done = tool(*DIRECT, "--timeout", "1.5", "sleep", "999", status=124)
    assert re.findall(rb"after (\S+) s", done.stderr) == [b"1.5"]


def test_no_request_is_counted_without_a_page(tmp_path):
    tool(*DIRECT, "--stats", tmp_path / "stats", "--set", "cluster=1", "hello")
    stats = json.loads((tmp_path / "stats").read_text())
    assert (stats["swap_reads"], stats["disk_reads"]) == (0, stats["file_ins"])


def test_the_shell_has_the_bundled_programs():
    done = tool("shell", stdin=b"hello; lua -e 'print(6 * 7)'; whoami; exit 3\n", status=3)
    assert done.stdout == b"Hello from Sweephand.\n42\nroot\n"
    assert b"8 MiB of RAM" in done.stderr


def test_qemu_is_asked_about_io_uring_until_it_says_yes(monkeypatch, tmp_path):
    answers = [False, True]
    monkeypatch.setattr(host_io.paths, "CACHE", tmp_path / "cache")
    monkeypatch.setattr(host_io, "qemu_has_io_uring", lambda: answers.pop(0))
    assert [host_io.qemu_is_known_to_have_io_uring() for _ in range(3)] == [False, True, True]


def test_a_host_that_forbids_io_uring_gets_threads(monkeypatch):
    monkeypatch.setattr(host_io, "IO_URING_SETUP", -1)  # there is no such system call
    monkeypatch.setattr(host_io, "method", host_io.method.__wrapped__)
    assert host_io.method() == "threads"
    assert run("loop", "--size", "4M", mem="4M").stats["swap_ins"]
