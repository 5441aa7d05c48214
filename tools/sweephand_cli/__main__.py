"""What tools/sweephand runs."""

import os
import sys

if sys.version_info < (3, 11):
    sys.stderr.write("sweephand: Python 3.11 or later is needed; name one in SWEEPHAND_PYTHON\n")
    sys.exit(125)

sys.path.insert(0, os.path.dirname(os.path.dirname(os.path.abspath(__file__))))

from sweephand_cli.main import main  # noqa: E402

sys.exit(main(sys.argv[1:]))
