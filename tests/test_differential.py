"""Unmodified programs give the same output and exit status while paging as under qemu-i386."""

import base64
import os
import random
import shlex
import subprocess

import pytest
from harness import built, run

from sweephand_cli import host
from sweephand_cli.machine.programs import busybox
from sweephand_cli.sizes import MIB, PAGE

RAM = 4 * MIB
DATA = 3 * RAM

LUA = """
local counts, lines = {}, {}
for line in io.lines("data") do
    lines[#lines + 1] = line:reverse()
    counts[line:sub(1, 2)] = (counts[line:sub(1, 2)] or 0) + 1
end
collectgarbage()
for i = #lines, 1, -1 do io.write(lines[i], " ", counts[lines[i]:sub(-2):reverse()], "\\n") end
print(pcall(error, "caught"), ("%.6f"):format(math.sqrt(#lines)))
os.exit(#lines % 100)
"""

# $B runs an applet and $LUA the interpreter, on either side. Those that hold their data in memory
# must swap; the others stream it through the page cache.
SCRIPTS = {
    "sort": ("swaps", "$B sort data"),
    "awk": ("swaps", "$B awk '{ line[NR] = $0; sum += substr($0, 10, 3) } END {"
                     " for (i = NR; i; i--) print line[i]; print sum; exit 3 }' data"),
    "sed": ("streams", "$B sed -i '/^[a-c]/d; /^[d-f]/s/[0-9]/<&>/' data && $B cat data"),
    "gzip": ("streams", "$B gzip -1 data && $B md5sum data.gz && $B gunzip data.gz && $B cat data"),
    "tar": ("streams", "$B mkdir -p in/deep out && $B head data >in/head && $B mv data in/deep && "
                       "$B ln -s deep in/link && $B tar cf all.tar in && $B tar xf all.tar -C out"
                       " && $B tar tf all.tar | $B sort && $B cat out/in/head out/in/link/data"),
    "pipeline": ("swaps", "$B tac data | $B tee copy | $B tail -c +1000 | "
                          "{ read -r one; echo \"$one\"; $B md5sum; }; $B cmp copy data"),
    "lua": ("swaps", "$LUA -e " + shlex.quote(LUA)),
}


@pytest.fixture(scope="module")
def data():
    rng = random.Random(1)
    words = [base64.b64encode(rng.randbytes(30)) for _ in range(200)]
    lines, size = [], 0
    while size < DATA:
        lines.append(b"%s %d %s\n" % (base64.b64encode(rng.randbytes(6)), rng.randrange(1000),
                                      b" ".join(rng.choices(words, k=rng.randrange(200)))))
        size += len(lines[-1])
    return b"".join(lines)


@pytest.mark.parametrize("name", SCRIPTS)
def test_same_as_linux(name, data, tmp_path):
    behaviour, script = SCRIPTS[name]
    emulator, lua = host.require("qemu-i386"), built("user/lua")
    (tmp_path / "data").write_bytes(data)
    (tmp_path / "busybox").symlink_to(busybox())
    (tmp_path / "lua").symlink_to(lua)

    ours = run("sh", "-c", script, env=["B=busybox", "LUA=lua"], mem=RAM, status=None,
               add=[(tmp_path / "data", "data")])
    theirs = subprocess.run(
        [emulator, "busybox", "sh", "-c", script], cwd=tmp_path, capture_output=True, timeout=120,
        env={"PATH": os.environ["PATH"], "B": f"{emulator} {tmp_path}/busybox",
             "LUA": f"{emulator} {tmp_path}/lua"})

    assert theirs.stdout and theirs.stderr == ours.stderr == b""
    assert ours.status == theirs.returncode
    same = ours.stdout == theirs.stdout  # pytest would take minutes to show the difference
    assert same, f"{len(ours.stdout)} bytes differ from Linux's {len(theirs.stdout)}"
    assert ours.stats["evictions"] > DATA // PAGE
    if behaviour == "swaps":
        assert min(ours.stats["swap_outs"], ours.stats["swap_ins"]) > RAM // PAGE
