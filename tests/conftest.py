import os
import signal
import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness", "checkouts")
# A shell starts `make test &` with Ctrl-C ignored, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def place():
    """Unlike tmp_path, a directory that another user can enter."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Path(name)
