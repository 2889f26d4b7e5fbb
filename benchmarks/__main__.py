"""Runs every benchmark, or those named: python -m benchmarks [NAME ...]."""

import subprocess
import sys
from pathlib import Path

modules = sorted(
    file.stem for file in Path(__file__).parent.glob("[a-z]*.py") if file.stem != "timing"
)
for name in sys.argv[1:] or modules:
    print(f"\n{name}", flush=True)
    # A fresh process each, so that one benchmark's imports and memory do not colour the next.
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
