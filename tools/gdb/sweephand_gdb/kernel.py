"""Reads the kernel's variables and structures by the names that they have in its source.

    kernel.variable("current").space.resident

A pointer to a structure reads as a Struct or None, an enum as its name, and a char array as text.
Names are looked up in the kernel alone, since the user's program may have the same ones.
"""

import functools
from collections.abc import Iterator
from typing import Any

import gdb

PAGE_SIZE = 4096
KERNEL_BASE = 0xC0000000
LONGEST_LIST = 1 << 20  # a student's kernel may have a cycle in one
IF_RENAMED = "if you renamed it, do so in tools/gdb too"


def objfile() -> Any:
    for candidate in gdb.objfiles():
        if candidate.lookup_global_symbol("fault_begin"):
            return candidate
    raise gdb.GdbError("The kernel's symbols are not loaded; use `file build/sweephand.elf`.")


@functools.cache
def symbol(name: str) -> Any:
    """Inlining across files leaves two symbols for some static variables, one without a place."""
    found = objfile().lookup_global_symbol(name) or next(
        (static for static in gdb.lookup_static_symbols(name)
         if static.symtab.objfile == objfile() and static.value().address is not None), None)
    if found is None:
        raise gdb.GdbError(f"This kernel has no `{name}`; {IF_RENAMED}.")
    return found


def address_of(name: str) -> int:
    return int(symbol(name).value().address)


@functools.cache
def layout(tag: str) -> tuple[int, dict[str, tuple[int, Any]]]:
    """The size of `struct tag`, and each field's offset and type."""
    struct = objfile().lookup_static_symbol(tag, gdb.SYMBOL_STRUCT_DOMAIN).type
    return struct.sizeof, {field.name: (field.bitpos // 8, field.type) for field in struct.fields()}


@functools.cache
def page_at(address: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(address, PAGE_SIZE))


def forget_memory(*_: object) -> None:
    page_at.cache_clear()


def forget_symbols(*_: object) -> None:
    symbol.cache_clear()
    layout.cache_clear()


def read(address: int, length: int) -> bytes:
    start = address & -PAGE_SIZE
    pages = b"".join(page_at(page) for page in range(start, address + length, PAGE_SIZE))
    return pages[address - start:address - start + length]


def word(address: int) -> int:
    return int.from_bytes(read(address, 4), "little")


def text(address: int, longest: int = 64) -> str:
    raw = read(address, longest).partition(b"\0")[0].decode(errors="replace")
    return "".join(char if char.isprintable() else "?" for char in raw)


def decode(address: int, declared: Any) -> Any:
    kind = declared.strip_typedefs()
    if kind.code == gdb.TYPE_CODE_STRUCT:
        return Struct(kind.tag, address)
    if kind.code == gdb.TYPE_CODE_ARRAY:
        element = kind.target()
        if element.name == "char":
            return text(address, kind.sizeof)
        return [decode(at, element) for at in range(address, address + kind.sizeof, element.sizeof)]
    number = int.from_bytes(read(address, kind.sizeof), "little")
    if kind.code == gdb.TYPE_CODE_ENUM:
        return next((field.name for field in kind.fields() if field.enumval == number), str(number))
    if kind.code == gdb.TYPE_CODE_PTR:
        target = kind.target().strip_typedefs()
        if target.code == gdb.TYPE_CODE_STRUCT:
            return Struct(target.tag, number) if number else None
    return number


class Struct:
    """`struct tag` at address `at`. Its fields are read afresh after the guest has run."""

    def __init__(self, tag: str, at: int) -> None:
        self.tag = tag
        self.at = at

    def __getattr__(self, name: str) -> Any:
        return decode(self.field_at(name), layout(self.tag)[1][name][1])

    def field_at(self, name: str) -> int:
        if name not in layout(self.tag)[1]:
            raise gdb.GdbError(f"This kernel's struct {self.tag} has no `{name}`; {IF_RENAMED}.")
        return self.at + layout(self.tag)[1][name][0]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Struct) and self.at == other.at

    def __hash__(self) -> int:
        return self.at


def enum_name(tag: str, value: int) -> str:
    fields = objfile().lookup_static_symbol(tag, gdb.SYMBOL_STRUCT_DOMAIN).type.fields()
    return str(next((field.name for field in fields if field.enumval == value), value))


def variable(name: str) -> Any:
    return decode(address_of(name), symbol(name).type)


def items(head: Struct, tag: str, link: str = "link") -> Iterator[Struct]:
    """The members of a `struct list`."""
    offset = layout(tag)[1][link][0]
    node = head.next
    for _ in range(LONGEST_LIST):
        if node is None or node == head:
            return
        yield Struct(tag, node.at - offset)
        node = node.next


def chain(first: Struct | None, link: str) -> Iterator[Struct]:
    for _ in range(LONGEST_LIST):
        if first is None:
            return
        yield first
        first = getattr(first, link)


def register(name: str) -> int:
    return int(gdb.newest_frame().read_register(name)) & 0xFFFFFFFF


def is_running() -> bool:
    return bool(gdb.selected_inferior().threads())


def require_booted() -> None:
    if not is_running():
        raise gdb.GdbError("No machine is running; start one with `sweephand debug`.")
    try:
        if register("cr0") >> 31 and variable("global_pool"):
            return
    except gdb.MemoryError:
        pass
    raise gdb.GdbError("The kernel has not set up its memory yet; try `vm next fault`.")


gdb.events.cont.connect(forget_memory)
gdb.events.new_objfile.connect(forget_symbols)
