"""The bundled workloads do what they say, and their checks can fail."""

import re
import subprocess

import pytest
from harness import TIMEOUT, built, shell

from sweephand_cli import host, paths

PATTERNS = ["loop", "loop --backwards", "uniform", "skew", "hotscan", "phases"]


def on_host(binary, *args):
    return subprocess.run([host.require("qemu-i386"), binary, *args], capture_output=True,
                          text=True, timeout=TIMEOUT)


def test_each_survives_swapping_and_has_the_locality_it_claims():
    commands = [f"{name} --size 4M --touches 4096 --full" for name in PATTERNS] + [
        "matrix --size 4M --columns 4", "sorting --size 3M", "sorting --size 256K --heap",
        "firsttouch --size 1M --rounds 2", "cow --size 2M --rounds 2 --full",
        "hog --size 4M --rounds 1", "batch --size 1M --touches 2000 --full"]
    result = shell(" && ".join(commands), frames=512, settings={"readahead": 0})
    output = result.stdout.decode()
    assert re.findall(r"^(\w+): ok$", output, re.MULTILINE) == [c.split()[0] for c in commands]

    def faults(name, units):
        return int(re.search(rf"^{name}: \d+ {units} in .* (\d+) major", output, re.MULTILINE)[1])

    assert faults("loop", "touches") > faults("uniform", "touches") > faults("skew", "touches")
    assert faults("uniform", "touches") > faults("phases", "touches") > 0
    assert faults("matrix", "elements by column") > 2 * faults("matrix", "elements by row") > 0


def test_a_batch_can_give_up():
    done = on_host(built("user/batch"), "--touches", "4000000000", "--seconds", "1")
    assert done.returncode == 0 and done.stdout.endswith("batch: gave up\n")


@pytest.mark.parametrize("damage, check", [
    ("memset(PAGE(1), 0, 4096)", "region_touch(&r, 1, false)"),  # lost
    ("memcpy(PAGE(1), PAGE(2), 4096)", "region_touch(&r, 1, false)"),  # someone else's
    ("memcpy(old, PAGE(1), 4096); region_touch(&r, 1, true); memcpy(PAGE(1), old, 4096)",
     "region_touch(&r, 1, false)"),  # stale
    ("PAGE(1)[2000] ^= 1", "region_verify(&r)"),
])
def test_damage_is_noticed(tmp_path, damage, check):
    source = f"""#include <stdio.h>
        #include <string.h>
        #include "user/lib/region.h"
        #define PAGE(n) ((char *)r.words + (n) * 4096)
        int main(void) {{
            struct region r; char old[4096];
            region_create(&r, 4 * 4096, 1, false);
            {check}; puts("whole"); {damage}; {check};
        }}"""
    subprocess.run([f"{host.CROSS}gcc", "-static", "-I", paths.ROOT, "-xc", "-", "-xnone",
                    built("user-obj/libuser.a"), "-o", tmp_path / "a.out"], input=source.encode(),
                   check=True)
    done = on_host(tmp_path / "a.out")
    assert (done.returncode, done.stdout) == (1, "whole\n") and "wrong data" in done.stderr


@pytest.mark.parametrize("words", ["--size 4G", "--size 0", "--size 3X", "--size", "--writes 101",
                                   "--seed -1", "--sise 1M", "32M"])
def test_wrong_arguments(words):
    done = on_host(built("user/loop"), *words.split())
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1
