"""Fetches Debian's i386 packages into the user's cache, without touching the system's apt state."""

import fcntl
import os
import re
import sys
import tempfile
from pathlib import Path

from sweephand_cli import host, paths
from sweephand_cli.errors import ToolError

PACKAGES = paths.CACHE / "i386"


def download(package: str, scratch: Path) -> Path:
    for directory in ("lists/partial", "cache/archives/partial"):
        (scratch / directory).mkdir(parents=True)
    (scratch / "status").touch()
    (scratch / "apt.conf").write_text(  # hooks would clean the system's cache, or need root
        "#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n")
    private = ["-qq", "-c", str(scratch / "apt.conf")] + [f"-o{setting}" for setting in (
        "APT::Architecture=i386", "APT::Architectures=i386", "Acquire::Languages=none",
        f"Dir::State::Lists={scratch}/lists", f"Dir::State::status={scratch}/status",
        f"Dir::Cache={scratch}/cache")]
    try:
        host.call("apt-get", *private, "update")
    except ToolError:
        pass  # one unreachable source does no harm if another has the package
    if package.startswith("linux-image"):  # only a pointer to the current kernel
        depends = host.call("apt-cache", *private[1:], "depends", package)
        if match := re.search(r"linux-image-\d+\.\S+", depends):
            package = match[0]
    host.call("apt-get", *private, "download", package, cwd=scratch)
    return next(scratch.glob("*.deb"))


def is_cached(package: str) -> bool:
    return (PACKAGES / package).exists()


def unpacked(package: str) -> Path:
    """The directory that holds the package's files. Only the first call needs the network."""
    target = PACKAGES / package
    if target.exists():
        return target
    cure = f"unpack Debian's i386 package {package} into {target}"
    if not host.find("apt-get"):
        raise ToolError(f"there is no apt-get to fetch {package} with; {cure}")
    PACKAGES.mkdir(parents=True, exist_ok=True)
    with open(PACKAGES / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if target.exists():
            return target
        print(f"sweephand: fetching Debian's i386 {package} into {PACKAGES}", file=sys.stderr)
        with tempfile.TemporaryDirectory(dir=PACKAGES) as scratch:
            try:
                archive = download(package, Path(scratch))
            except ToolError as error:
                raise ToolError(f"cannot fetch {package} ({error}); "
                                f"check the network, or {cure}") from None
            host.call("dpkg-deb", "-x", archive, f"{scratch}/files")
            os.rename(f"{scratch}/files", target)
    return target


if __name__ == "__main__":
    try:
        print(unpacked(sys.argv[1]))
    except ToolError as failure:
        sys.exit(f"sweephand: {failure}")
