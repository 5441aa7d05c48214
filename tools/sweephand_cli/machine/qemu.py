"""The emulated PC: QEMU's command line, and the options that it hands to the kernel."""

import json
import os
from pathlib import Path

from sweephand_cli import host, packages
from sweephand_cli.errors import ToolError
from sweephand_cli.machine import host_io
from sweephand_cli.machine.config import INSTRUCTION_NS, WORK, Machine
from sweephand_cli.machine.programs import GUEST_BIN, GUEST_OWN_BIN, Program

SSD_REQUESTS_PER_SECOND = 5000
HDD_DELAY_NS = 7_000_000  # QEMU's timers and the vote add most of another millisecond


def escape_path(path: Path) -> str:
    return str(path).replace(",", ",,")


def board(mem: int) -> list[str]:
    """The PC without disks or consoles. The benchmark boots Linux on the same one."""
    return [host.require("qemu-system-i386"), "-nodefaults", "-no-user-config", "-no-reboot",
            "-machine", "pc,accel=tcg,smm=off,vmport=off", "-nic", "none",
            "-m", f"{mem // 1024}K"]


def delayed(node: dict[str, object], size: int) -> dict[str, object]:
    """Makes every request wait. QEMU's throttle cannot: after any pause it lets a tenth of a
    second's worth through at once. So the disk becomes a quorum of the file, the file again, and a
    null disk that answers late and is always outvoted."""
    copy = node | {"locking": "off"}
    slow = {"driver": "null-co", "size": size, "latency-ns": HDD_DELAY_NS, "read-zeroes": True}
    return {"driver": "quorum", "vote-threshold": 2, "children": [copy, copy, slow]}


def disk(name: str, image: Path, channel: int, speed: str = "fast",
         blkdebug: Path | None = None) -> list[str]:
    """The master of an IDE channel. Writes reach the host's page cache and are never flushed."""
    options = []
    node: dict[str, object] = {"driver": "file", "filename": str(image), "aio": host_io.method(),
                               "cache": {"no-flush": True}}
    if speed == "hdd":
        node = delayed(node, -(-image.stat().st_size // 512) * 512)
    elif speed == "ssd":
        options = ["-object",
                   f"throttle-group,id={name}-limit,x-iops-total={SSD_REQUESTS_PER_SECOND}"]
        node = {"driver": "throttle", "throttle-group": f"{name}-limit", "file": node}
    if blkdebug:  # it is the format layer that announces the events
        node = {"driver": "raw", "file": {"driver": "blkdebug", "image": node,
                                          "config": str(blkdebug.absolute())}}
    return options + [
        "-blockdev", json.dumps({**node, "node-name": name}, ensure_ascii=False),
        "-device", f"ide-hd,drive={name},bus=ide.{channel},unit=0,werror=report,rerror=report"]


def loader(boot: str | None, kernel: Path) -> list[str]:
    cd = kernel.with_suffix(".iso")
    if boot == "direct" or boot is None and not cd.exists():
        return ["-kernel", str(kernel)]
    if not cd.exists():
        raise ToolError("there is no GRUB CD; install the packages grub-pc-bin, grub-common and "
                        "xorriso, or use --boot direct")
    return ["-drive", f"if=none,id=cd,format=raw,readonly=on,file={escape_path(cd)}",
            "-device", "ide-cd,drive=cd,bus=ide.0,unit=1,bootindex=0"]


def escape_word(word: str) -> str:
    return "".join(chr(byte) if 32 < byte < 127 and byte != ord("%") else f"%{byte:02X}"
                   for byte in os.fsencode(word)) or "%"


def kernel_options(machine: Machine, program: Program, terminals: int) -> str:
    keys: dict[str, object] = {
        "cwd": WORK, "tty": terminals or None, "policy": machine.policy, "frames": machine.frames,
        "swap": None if machine.swap else 0, "events": 1 if machine.events else None,
        "trace": 1 if machine.trace else None,
        "repeatable": machine.disk if machine.repeatable else None,
        "jitter": machine.jitter or None,
        # QEMU ends a request in a second thread, which polling would keep from a lone core.
        "poll_us": 0 if host.cores() == 1 and not machine.repeatable else None}
    words = [f"{key}={value}" for key, value in [*keys.items(), *machine.settings.items()]
             if value is not None]
    environment = {"PATH": f"{GUEST_BIN}:{GUEST_OWN_BIN}", "HOME": WORK}
    if terminals:
        environment["TERM"] = os.environ.get("TERM", "vt100")
    if program.package_tree:
        environment["TERM"] = packages.terminal_type(program.package_tree,
                                                     environment.get("TERM", "dumb"))
    environment.update(entry.partition("=")[::2] for entry in machine.env)
    words += [f"env={name}={value}" for name, value in environment.items()]
    return " ".join(map(escape_word, [*words, "--", program.guest, *machine.args]))


def command(machine: Machine, program: Program, terminals: int, root: Path, swap: Path | None,
            directory: Path) -> list[str]:
    """The caller adds the character devices `log` and `link`."""
    options = directory / "options"
    options.write_text(kernel_options(machine, program, terminals))
    boot = machine.boot or ("direct" if machine.repeatable else None)  # quicker, and the same run
    speed = "fast" if machine.repeatable else machine.disk  # the kernel has a model of its own
    return [
        *(["env", *machine.qemu_environment] if machine.qemu_environment else []),
        *board(machine.mem), *loader(boot, machine.kernel),
        *(["-icount", f"shift={INSTRUCTION_NS.bit_length() - 1}"] if machine.repeatable else []),
        *disk("root", root, 0, speed, machine.root_blkdebug),
        *(disk("swap", swap, 1, speed, machine.swap_blkdebug) if swap else []),
        "-display", machine.display,
        *(["-vga", "std"] if machine.display != "none" or machine.screen else []),
        "-serial", "chardev:log",
        "-device", "virtio-serial-pci,ioeventfd=off,max_ports=2",
        "-device", "virtserialport,nr=1,chardev=link",
        "-fw_cfg", f"name=opt/sweephand/options,file={escape_path(options)}",
        *(["-S"] if machine.paused else []), *machine.qemu_args]
