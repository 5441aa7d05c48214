"""Works out where a page is, and so what a fault on it will do, as mm/fault.c is about to."""

from typing import NamedTuple

from . import kernel, mm
from .kernel import KERNEL_BASE, PAGE_SIZE, Struct

STACK_GUARD = 1 << 20  # from mm/layout.h

# Every kind of fault that can be foreseen, and what the kernel does about it.
PLANS = {
    "zero-fill": "take a free frame, fill it with zeros, map it and retry; no disk is needed",
    "file-read": "take a free frame, sleep while the disk reads the file, map it and retry",
    "swap-read": "take a free frame, sleep while the disk reads the swap slot, map it and retry",
    "cached": "map the frame that already holds the page, and retry; no disk is needed",
    "rescued": "take its old frame back off the free list, map it and retry; no disk is needed",
    "prefetched": "map the frame that prefetching gave the page, once its read is done, and retry",
    "copy": "copy the page to a new frame, map that writable and retry (copy-on-write)",
    "reuse": "make the entry writable and retry; there is no need for a copy",
    "reference": "note the reference for the policy and retry; this counts as a trap, not a fault",
    "unmapped": "send SIGSEGV: the address is in no region",
    "forbidden": "send SIGSEGV: the region does not allow this access",
    "stack-overflow": "send SIGSEGV: the stack has reached its limit",
    "past-end": "send SIGBUS: the page lies beyond the end of what is mapped",
}
MAJOR = {"file-read", "swap-read"}
ILLEGAL = {"unmapped", "forbidden", "stack-overflow", "past-end"}
MINOR = PLANS.keys() - MAJOR - ILLEGAL - {"reference"}


class Diagnosis(NamedTuple):
    kind: str  # a key of PLANS
    whereabouts: str
    then_copy: bool = False  # the page is first brought in, and then copied


def kind_name(enumerator: str) -> str:
    return enumerator.removeprefix("FAULT_").lower().replace("_", "-")


def locate(space: Struct, region: Struct, address: int) -> Diagnosis:
    """For an access that the region allows."""
    pte = mm.entry(space, address)
    if pte & mm.RESIDENT:
        return Diagnosis("reference", f"in frame {pte // PAGE_SIZE}")
    if region.memory:
        inner = mm.region_page(region, address) * PAGE_SIZE
        backing = mm.region_from(region.memory, inner)
        if backing is None:
            return Diagnosis("past-end", "beyond the end of the shared memory")
        found = locate(region.memory, backing, inner)
        return found._replace(kind="cached") if found.kind == "reference" else found

    if slot := mm.swap_slot(pte):
        store, index, kind = kernel.variable("swap_store"), slot, "swap-read"
        home = f"in swap slot {slot}"
    elif region.file:
        store, index, kind = region.file, mm.region_page(region, address), "file-read"
        home = f"on disk, as page {index} of its file"
        if index * PAGE_SIZE >= store.size:
            return Diagnosis("past-end", "beyond the end of its file")
    else:
        return Diagnosis("zero-fill", "new: it has never been written, so it is all zeros")

    frame = mm.frame_holding(store, index)
    if frame is None:
        return Diagnosis(kind, home)
    name = f"frame {mm.frame_number(frame)}"
    if frame.state == "FRAME_FREE":
        return Diagnosis("rescued", f"{home}, and still in {name}, which is free but not reused")
    if frame.io == "IO_READING":
        name = f"on its way into {name}"
    else:
        name = f"already in {name}"
    return Diagnosis("prefetched" if frame.prefetched else "cached", f"{home}, and {name}")


def must_copy(region: Struct, pte: int) -> bool:
    if region.shared:
        return False
    if not pte & mm.RESIDENT:
        return bool(region.file) and not mm.swap_slot(pte)
    frame = mm.frame_numbered(pte // PAGE_SIZE)
    return (mm.is_file_page(frame) or len(mm.mappings(frame)) > 1
            or mm.has_swap_slot(frame) and mm.slot_users(frame.index) > 1)


def diagnose(process: Struct, address: int, write: bool) -> Diagnosis:
    space = process.space
    region = mm.region_from(space, address)
    if region is None or address < region.start:
        limit = KERNEL_BASE - process.stack_limit
        if region and region.is_stack and address >= limit:
            return Diagnosis("zero-fill", "new: the stack will grow down to cover it")
        guard = region and region.is_stack and address >= limit - STACK_GUARD
        return Diagnosis("stack-overflow" if guard else "unmapped", "not part of the program")

    found = locate(space, region, address)
    if not region.protection & (mm.PROT_WRITE if write else ~0):
        return found._replace(kind="forbidden")
    pte = mm.entry(space, address)
    if not write or pte & mm.WRITABLE or found.kind in ILLEGAL:
        return found
    if pte & mm.RESIDENT:
        return Diagnosis("copy" if must_copy(region, pte) else "reuse",
                         f"{found.whereabouts}, but mapped read-only")
    if not must_copy(region, pte):
        return found
    return found._replace(kind=found.kind if found.kind in MAJOR else "copy", then_copy=True)
