"""Speed and memory, measured side by side in one run: `python -m benchmarks --help`."""

import sys
from pathlib import Path

# The yardstick is the reference model of the tests.
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
