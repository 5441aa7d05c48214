# For mypy: the module exists only inside GDB, and Debian has no stubs for it.
from typing import Any

def __getattr__(name: str) -> Any: ...
