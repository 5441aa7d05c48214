"""--add and --get, and disks that are kept."""

import os

import pytest
from harness import refusal, run, shell, tool

from sweephand_cli.errors import ToolError
from sweephand_cli.machine import transfer

AWKWARD = ['a b', 'say "hi"', "-rf", "né,1", "two\nlines", "<7>", "back\\slash", "#x",
           os.fsdecode(b"\xff")]


def test_awkward_names_and_directories_go_in_and_come_out(tmp_path):
    source, out = tmp_path / "in:put", tmp_path / "out"
    (source / "deep/empty").mkdir(parents=True)
    out.mkdir()
    for name in AWKWARD:
        (source / name).write_bytes(os.fsencode(name))
    (source / "deep/link").symlink_to("../a b")
    (source / "deep/run").write_text("#!/bin/sh\necho ran >made; echo more >>'a b'\n")
    (source / "deep/run").chmod(0o755)

    tool("run", "--add", f"{source}:/data", "--add", source / "a b", "--get", "/data:out/all",
         "--get", "made", "--get", "a b:out/changed",
         *(f"--get=/data/{name}:out/" for name in AWKWARD), "sh", "/data/deep/run", cwd=tmp_path)

    for name in AWKWARD:
        assert (out / name).read_bytes() == (out / "all" / name).read_bytes() == os.fsencode(name)
    assert (out / "all/deep/empty").is_dir() and os.access(out / "all/deep/run", os.X_OK)
    assert os.readlink(out / "all/deep/link") == "../a b"
    assert (tmp_path / "made").read_text() == "ran\n"
    assert (out / "changed").read_text() == "a bmore\n"
    assert (source / "a b").read_text() == "a b"


def test_a_missing_result_is_an_error_and_overwrites_nothing(tmp_path):
    (tmp_path / "absent").write_text("precious")
    done = tool("run", "-q", "--get", "absent", "--get", "present", "touch", "present",
                cwd=tmp_path, status=125)
    assert done.stderr == b"sweephand: --get absent: the program left no /work/absent\n"
    assert (tmp_path / "absent").read_text() == "precious" and (tmp_path / "present").exists()


def test_adding_never_writes_through_a_link(tmp_path):
    tree, outside = tmp_path / "tree", tmp_path / "outside"
    (tree / "work").mkdir(parents=True)
    outside.mkdir()
    (outside / "kept").write_text("old")
    (tmp_path / "new").write_text("new")
    (tree / "work/away").symlink_to(outside)
    os.link(outside / "kept", tree / "work/kept")  # as the bundled programs are

    with pytest.raises(ToolError, match="symbolic link"):
        transfer.add(tmp_path / "new", "away/kept", tree)
    transfer.add(tmp_path / "new", "kept", tree)
    transfer.add(tmp_path / "new", "../../../up", tree)
    assert (outside / "kept").read_text() == "old"
    assert (tree / "work/kept").read_text() == (tree / "up").read_text() == "new"


def test_adding_the_current_directory_adds_its_contents(tmp_path):
    (tmp_path / "note").write_text("here")
    assert tool("run", "--boot", "direct", "--add", ".", "ls", cwd=tmp_path).stdout == b"note\n"


def test_a_root_image_is_kept_and_used_again(tmp_path):
    image = tmp_path / "a, b.img"
    shell("echo remembered >note", root_image=image, root_size="8M", disk="ssd")
    assert image.stat().st_size == 8 << 20
    assert run("cat", "note", root_image=image, disk="hdd").stdout == b"remembered\n"
    assert "leave out --add" in refusal("run", "--root-image", image, "--add", __file__, "hello")


def test_no_request_to_the_slow_disk_is_free():
    """Only a lower bound, which a busy host cannot break. QEMU's own throttle fails it."""
    stats = run("hello", disk="hdd").stats
    assert stats["disk_busy_us"] >= 7000 * (stats["disk_reads"] + stats["disk_writes"]) > 0
