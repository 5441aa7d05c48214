"""The file layer in the running kernel. tests/unit/test_ext2.c goes deeper into ext2 itself."""

import random
import re
import subprocess

import pytest
from cases import cases_of, logged, run_cases
from harness import TIMEOUT, built, shell

from sweephand_cli import host, paths
from sweephand_cli.machine.programs import busybox
from sweephand_cli.machine.qemu import board
from sweephand_cli.sizes import MIB


def e2tool(name, *args):
    done = subprocess.run([host.require(name), *map(str, args)], capture_output=True, check=True)
    return done.stdout


def make_disk(directory, *options, size="16M"):
    """An image from plain mke2fs, with BusyBox as /bin/sh and a file named /work/data."""
    tree = directory / "tree"
    for name in ("bin", "dev", "proc", "work"):
        (tree / name).mkdir(parents=True)
    (tree / "bin/sh").write_bytes(busybox().read_bytes())
    (tree / "bin/sh").chmod(0o755)
    (tree / "work/data").write_text("data\n")
    image = directory / "root.img"
    e2tool("mke2fs", "-q", "-t", "ext2", "-b", 4096, *options, "-d", tree, image, size)
    return image


@pytest.fixture(autouse=True, scope="module")
def fetch_busybox():
    busybox()


@pytest.mark.parametrize("name", ["file_data", "file_names", "file_pipes", "file_locks",
                                  "file_proc"])
def test_system_calls(name):
    result = run_cases(name, root_size="16M")
    assert [line for line in logged(result) if "system call" in line or "damaged" in line] == []


def test_files_work_in_sixteen_frames():
    run_cases("file_data", *cases_of("file_data")[:4], frames=16, check=0)


def test_overwriting_a_large_file_reads_it_in_clusters():
    fill = "dd if=/dev/zero of=file bs=64k count=128 conv=notrunc"
    stats = shell(f"{fill} && {fill}", mem="4M").stats
    assert stats["file_ins"] > 1024 and stats["disk_reads"] < stats["file_ins"] / 3


def test_the_serial_port_is_the_terminal_without_the_command(tmp_path):
    built("sweephand.elf")
    qemu = subprocess.Popen(
        ["timeout", str(TIMEOUT), *board(8 * MIB), "-display", "none", "-serial", "stdio",
         "-kernel", paths.KERNEL, "-append", "swap=0 cwd=/work -- /bin/sh",
         "-drive", f"file={make_disk(tmp_path)},format=raw,index=0"],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with qemu:
        while (byte := qemu.stdout.read(1)) and byte != b"#":
            pass
        shown, _ = qemu.communicate(b"echo $((6 * 7)); exit\r")
    assert qemu.returncode != 124 and b"\r\n42\r\n" in shown


def test_a_disk_from_plain_mke2fs_keeps_what_was_written(tmp_path):
    image = make_disk(tmp_path)
    shell("mkdir -p a/b && seq 30000 >a/b/numbers && mv a c && ln -s c/b/numbers link && rm data",
          root_image=image)
    numbers = "".join(f"{n}\n" for n in range(1, 30001)).encode()
    assert e2tool("debugfs", "-R", "cat /work/c/b/numbers", image) == numbers
    assert shell("cat link", root_image=image).stdout == numbers


def test_long_requests_reach_beyond_the_24_low_bits_of_a_sector_number(tmp_path):
    image = make_disk(tmp_path, "-N", 2048, "-O", "^resize_inode", size="9G")
    data = random.Random(1).randbytes(2 * MIB)
    (tmp_path / "far").write_bytes(data)
    first_far_block = 2**24 // 8
    (tmp_path / "script").write_text(f"setb 1 {first_far_block}\nwrite {tmp_path}/far /work/far\n")
    e2tool("debugfs", "-w", "-f", tmp_path / "script", image)
    subprocess.run([host.require("e2fsck"), "-fy", image], capture_output=True)  # frees the rest
    assert int(e2tool("debugfs", "-R", "bmap /work/far 0", image)) > first_far_block

    result = shell("cat far; dd if=far of=far bs=1M count=1 seek=1 conv=notrunc", root_image=image)
    assert result.stdout == data
    assert e2tool("debugfs", "-R", "cat /work/far", image) == 2 * data[:MIB]
    assert result.stats["file_outs"] > 32 * (result.stats["disk_writes"] - 5)


@pytest.mark.parametrize("options, damage, message", [
    (["-j"], None, "unsupported features"),
    ([], "ssv state 0", "not cleanly unmounted"),
    ([], "clri <2>", "damaged (the root directory)"),
])
def test_a_bad_disk_is_refused_and_left_alone(tmp_path, options, damage, message):
    image = make_disk(tmp_path, *options)
    if damage:
        e2tool("debugfs", "-w", "-R", damage, image)
    before = image.read_bytes()
    result = shell("true", root_image=image, status=125)
    assert any(line.startswith("error: ") and message in line for line in result.log)
    assert image.read_bytes() == before


def test_damage_met_later_stops_writing_but_not_reading(tmp_path):
    image = make_disk(tmp_path)
    e2tool("debugfs", "-w", "-R", "sif /work/data block[0] 99999", image)
    result = shell("cat data; echo >new; ls", root_image=image, fsck=False, status=None)
    assert result.stdout == b"data\n"
    assert result.stderr.count(b"Input/output error") == 2
    assert sum("no file can own block 99999" in line for line in result.log) == 1
    assert b"not clean" in e2tool("dumpe2fs", "-h", image)


def test_the_standard_streams_carry_every_byte():
    data = random.Random(1).randbytes(300_000)
    result = shell("read -r line; tee /dev/stderr; [ ! -t 0 -a -p /dev/stdin ] && ! echo $line 2>&-"
                   " >/dev/tty", stdin=b"first\n" + data)
    assert result.stdout == result.stderr == data


def test_free_ps_top_and_vmstat_show_a_workload():
    built("user/vmstat")
    text = shell("loop --size 12M --touches 2000000000 >/dev/null & "
                 "until awk '/^(pswpin|slots_used) / && $2 < 2200 { exit 1 }' /proc/vmstat; "
                 "do sleep 0.2; done; "
                 "free; ps; top -bn1; /bin/vmstat 0.2 2; kill $!", mem="4M").stdout.decode()
    assert 1000 < int(re.search(r"^Mem: +(\d+)", text, re.M)[1]) < 4096
    assert int(re.search(r"^Swap: +\d+ +(\d+)", text, re.M)[1]) > 8192
    assert len(re.findall(r"\d.* loop --size 12M --touches", text)) >= 2
    titles, since_boot, _ = (line.split() for line in text.splitlines()[-3:])
    figures = dict(zip(titles, map(int, since_boot), strict=True))
    assert figures["swpd"] > 2048 and figures["si"] > 0 and figures["so"] > 0


def test_the_manual_lists_exactly_the_system_calls():
    sources = [path for part in ("kernel", "mm") for path in (paths.ROOT / part).rglob("*.c")]
    defined = [name for path in sources
               for name in re.findall(r"^(?:SYSCALL|ANSWER)\((\w+)", path.read_text(), re.M)]
    manual = (paths.ROOT / "docs/reference/syscalls.md").read_text()
    cells = re.findall(r"^\| (`.*?) \|", manual, re.M)
    assert sorted(re.findall(r"`(\w+)`", " ".join(cells))) == sorted(defined)
