"""Adds the `vm` commands to GDB:  source tools/gdb/sweephand.py"""

import os
import sys

sys.path.insert(0, os.path.dirname(os.path.realpath(__file__)))
sys.dont_write_bytecode = True  # an installed copy is not ours to write in
__import__("sweephand_gdb")
