"""The pager's objects as mm/ defines them: spaces, regions, page table entries and frames."""

from collections.abc import Iterator
from struct import unpack

import gdb

from . import kernel
from .command import number
from .kernel import KERNEL_BASE, PAGE_SIZE, Struct

# From mm/pte.h.
PRESENT, WRITABLE, USER, ACCESSED, DIRTY, LARGE = 0x1, 0x2, 0x4, 0x20, 0x40, 0x80
RESIDENT, SHARED, USED = 0x200, 0x400, 0x800
TABLE_SPAN = 1024 * PAGE_SIZE
PROT_READ, PROT_WRITE, PROT_EXEC = 1, 2, 4


def processes() -> Iterator[Struct]:
    return kernel.items(kernel.variable("processes"), "process", "all")


def spaces() -> Iterator[Struct]:
    return kernel.items(kernel.variable("spaces"), "space")


def choose_process(pid: str | None) -> Struct:
    """By default the current one or, in a kernel thread, the one whose page tables are loaded."""
    candidates = [process for process in processes() if process.space]
    if pid is not None:
        candidates = [process for process in candidates if process.pid == number(pid)]
    if not candidates:
        raise gdb.GdbError("No such process has an address space; see `vm processes`.")
    current, active = kernel.variable("current"), kernel.variable("active_space")
    return max(candidates, key=lambda process: (process == current, process.space == active))


def process_name(pid: int) -> str:
    name = next((process.name for process in processes() if process.pid == pid), "?")
    return f"{name} (pid {pid})" if pid else "shared memory"


def regions(space: Struct) -> Iterator[Struct]:
    return kernel.items(space.regions, "region")


def region_from(space: Struct, address: int) -> Struct | None:
    return next((region for region in regions(space) if region.end > address), None)


def region_page(region: Struct, address: int) -> int:
    return int(region.first_page + (address - region.start) // PAGE_SIZE)


def protection(region: Struct) -> str:
    bits = zip("rwx", (PROT_READ, PROT_WRITE, PROT_EXEC))
    return "".join(letter if region.protection & bit else "-" for letter, bit in bits)


def region_role(space: Struct, region: Struct) -> str:
    if region.file:
        what = "code" if region.protection & PROT_EXEC else "data"
        link = "shared with" if region.shared else "from"
        return f"{what} {link} a file (inode {region.file.id})"
    if region.memory:
        return "shared memory"
    if region.is_stack:
        return "stack"
    if region.start < space.heap_end and region.end > space.heap_start:
        return "heap" if region.start >= space.heap_start else "BSS and heap"
    return "BSS" if region.end <= space.heap_start else "anonymous memory"


def directory_entry_at(space: Struct, address: int) -> int:
    return int(space.directory + 4 * (address // TABLE_SPAN))


def entry_at(space: Struct, address: int) -> int | None:
    """Where the page table entry for a user's address is, if its table exists."""
    pde = kernel.word(directory_entry_at(space, address))
    if address >= KERNEL_BASE or not pde & PRESENT:
        return None
    return KERNEL_BASE + (pde & -PAGE_SIZE) + 4 * (address // PAGE_SIZE % 1024)


def entry(space: Struct, address: int) -> int:
    at = entry_at(space, address)
    return kernel.word(at) if at else 0


def entries(space: Struct) -> Iterator[tuple[int, int]]:
    """Each user address whose entry is not 0, with that entry."""
    for base in range(0, KERNEL_BASE, TABLE_SPAN):
        if table := entry_at(space, base):
            for index, pte in enumerate(unpack("<1024I", kernel.read(table, PAGE_SIZE))):
                if pte:
                    yield base + index * PAGE_SIZE, pte


def swap_slot(pte: int) -> int:
    """0 if the page is not swapped out."""
    return 0 if pte & RESIDENT else pte // PAGE_SIZE


def slot_users(slot: int) -> int:
    return kernel.read(kernel.variable("swap_slots").users + slot, 1)[0]


def frame_numbered(index: int) -> Struct:
    return Struct("frame", kernel.variable("frame_table").at + index * kernel.layout("frame")[0])


def frame_number(frame: Struct) -> int:
    return int((frame.at - kernel.variable("frame_table").at) // kernel.layout("frame")[0])


def frames_in(state: str) -> int:
    states = kernel.layout("frame")[1]["state"][1].strip_typedefs()
    return int(kernel.variable("census")[states[state].enumval])


def frames_free() -> int:
    return frames_in("FRAME_FREE")


def mappings(frame: Struct) -> list[Struct]:
    return list(kernel.chain(frame.mappings, "next"))


def has_swap_slot(frame: Struct) -> bool:
    return bool(frame.store == kernel.variable("swap_store"))


def is_file_page(frame: Struct) -> bool:
    return frame.store is not None and not has_swap_slot(frame)


def bits(frame: Struct) -> tuple[bool, bool]:
    """Accessed and dirty, as the policy sees them: set in the frame or in any of its entries."""
    ptes = [kernel.word(mapping.pte) for mapping in mappings(frame)]
    return (bool(frame.accessed or any(pte & ACCESSED for pte in ptes)),
            bool(frame.dirty or any(pte & DIRTY for pte in ptes)))


def frame_holding(store: Struct, index: int) -> Struct | None:
    """As store_lookup() in mm/store.c, but by the store's own list rather than the hash."""
    fields = kernel.layout("frame")[1]
    head = store.frames.at
    node = kernel.word(head)
    for _ in range(kernel.variable("frame_count")):
        if node == head:
            break
        at = node - fields["in_store"][0]
        if kernel.word(at + fields["index"][0]) == index:
            return Struct("frame", at)
        node = kernel.word(node)
    return None


def page_name(frame: Struct) -> str:
    users = [mapping for mapping in mappings(frame) if mapping.space.pid]
    if users:
        others = f" and {len(users) - 1} more" if users[1:] else ""
        return f"page {users[0].address:#010x} of pid {users[0].space.pid}{others}"
    if is_file_page(frame):
        owner = f"inode {frame.store.id}" if frame.store.id else "the root disk"
        return f"page {frame.index} of {owner}"
    return f"the page of swap slot {frame.index}" if frame.store else "a page that nobody maps"
