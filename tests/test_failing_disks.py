"""Disks that fail, through QEMU's blkdebug; power that fails; and disks that are not swap."""

import struct
import subprocess

import pytest
from cases import logged, run_cases
from harness import assert_clean, program, run

from sweephand_cli import host, machine

PAGE, SECTORS_PER_PAGE = 4096, 8
FIRST = 1 << 20  # as in tests/programs/pages.h


def failure(operation, **conditions):
    return {"event": f"{operation}_aio", "iotype": operation, "errno": 5, **conditions}


def rules(directory, *failures):
    """A blkdebug configuration. State 2 begins with the first write."""
    sections = [("set-state", {"event": "write_aio", "state": 1, "new_state": 2}),
                *(("inject-error", entry) for entry in failures)]
    path = directory / "blkdebug.conf"
    path.write_text("".join(
        f"[{name}]\n" + "".join(f'{key} = "{value}"\n' for key, value in entry.items())
        for name, entry in sections))
    return path


def debugfs(image, request):
    return subprocess.run([host.require("debugfs"), "-R", request, image], capture_output=True,
                          check=True).stdout


def stamped(stamp, pages):
    return b"".join(struct.pack("<1024I", *((stamp + page) * 2654435761 * (2 * index + 1) % 2**32
                                            for index in range(1024))) for page in range(pages))


@pytest.mark.parametrize("case, failures, retires", [
    ("a_failed_swap_write_keeps_the_page", [failure("write", once="on")], True),
    ("a_dead_swap_disk_is_like_none", [failure("write")], True),
    ("bad_sectors_in_swap_lose_nothing",
     [failure("write", sector=slot * SECTORS_PER_PAGE) for slot in range(40, 4096, 500)], True),
    ("a_failed_swap_read_kills_its_owner_alone", [failure("read", state=2, once="on")], False),
    ("a_failed_prefetch_harms_nobody", [failure("read", state=2, once="on")], False),
], ids=lambda value: value if isinstance(value, str) else "")
def test_swap(tmp_path, case, failures, retires):
    result = run_cases("failing_disks", case, swap="16M", swap_blkdebug=rules(tmp_path, *failures))
    assert result.stats["disk_errors"] > 0
    assert (result.stats["slots_retired"] > 0) == retires
    assert any("retired" in line for line in logged(result)) == retires
    assert len(logged(result)) < 30  # no flood


def test_checking_mode_notices_a_page_that_changed_in_swap(tmp_path):
    image = tmp_path / "swap.img"

    class Vandal(machine.Listener):
        def stdout(self, data):
            with open(image, "r+b") as swap:
                swap.seek(swap.read().index(stamped(FIRST, 1)) + 1000)
                swap.write(b"oops")

    result = run(program("failing_disks"), "swap_is_silently_corrupted", swap="1M", status=125,
                 swap_image=image, settings={"check": 1}, listeners=[Vandal()])
    assert "comes back from swap as it left" in result.failure() and "slot" in result.failure()


@pytest.mark.parametrize("case, operation", [("a_failed_file_read_is_sigbus_or_eio", "read"),
                                             ("a_failed_file_write_is_reported", "write")])
def test_a_bad_block_in_a_file(tmp_path, case, operation):
    image, damaged = tmp_path / "root.img", tmp_path / "damaged"
    damaged.write_bytes(b"x" * 4 * PAGE)
    run(program("failing_disks"), "no_such_case", status=1, root_image=image,
        add=[(damaged, "damaged")])
    sector = int(debugfs(image, "bmap /work/damaged 2")) * SECTORS_PER_PAGE
    run_cases("failing_disks", case, root_image=image, fsck=False,
              root_blkdebug=rules(tmp_path, failure(operation, sector=sector)))
    assert_clean(image)


class PowerCut(machine.Listener):
    def __init__(self, lines):
        self.lines = lines

    def started(self, session):
        self.session = session

    def stdout(self, data):
        self.lines -= data.count(b"\n")
        if self.lines <= 0:
            self.session.kill()


@pytest.mark.parametrize("files", [3, 20])
def test_synced_files_survive_a_power_cut(tmp_path, files):
    image = tmp_path / "root.img"
    config = machine.Machine(str(program("failing_disks")),
                             ["files_are_synced_until_the_power_fails"], mem=4 << 20,
                             root_image=image, timeout=120)
    result = machine.capture(config, listeners=[PowerCut(files)])
    names = result.stdout.decode().split("\n")[:-1]
    assert not result.shut_down and len(names) >= files

    repair = subprocess.run([host.require("e2fsck"), "-fy", image], capture_output=True, text=True)
    assert repair.returncode in (0, 1), repair.stdout
    assert_clean(image)
    for number, name in enumerate(names):
        assert debugfs(image, f"cat /work/{name}") == stamped(FIRST + 16 * number, 16), name


def swap_header(version=1, last_page=1023, bad_pages=()):
    fields = struct.pack("<3I", version, last_page, len(bad_pages))
    bad = struct.pack(f"<{len(bad_pages)}I", *bad_pages)
    return ((bytes(1024) + fields).ljust(1536, b"\0") + bad).ljust(PAGE - 10, b"\0") + b"SWAPSPACE2"


@pytest.mark.parametrize("header", [b"somebody's thesis", swap_header(version=2),
                                    swap_header(last_page=0), swap_header(last_page=5000)],
                         ids=["none", "version", "empty", "larger than the disk"])
def test_a_disk_without_a_good_swap_header_is_refused_and_not_written(tmp_path, header):
    image, contents = tmp_path / "swap.img", header.ljust(1024 * PAGE, b"\xaa")
    image.write_bytes(contents)
    result = run(program("scale"), 5, mem="4M", swap_image=image, status=125)
    assert "swap" in result.failure() and "panic" not in "".join(result.log)
    assert image.read_bytes() == contents


def test_the_header_and_its_bad_pages_are_never_written(tmp_path):
    image, bad = tmp_path / "swap.img", (1, 40, 41, 700)
    contents = swap_header(last_page=1000, bad_pages=bad).ljust(1024 * PAGE, b"\xaa")
    image.write_bytes(contents)
    result = run(program("scale"), 8, mem="4M", swap_image=image, status=137)
    assert result.stats["slots_peak"] > 950
    after = image.read_bytes()
    for page in (0, *bad, *range(1001, 1024)):
        assert after[page * PAGE:][:PAGE] == contents[page * PAGE:][:PAGE], page


def test_a_missing_swap_disk_is_named():
    result = run("hello", swap=0, settings={"swap": 1}, status=125)
    assert "swap disk" in result.failure()
