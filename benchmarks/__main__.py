"""`scripts/benchmark [NAME]...` runs the modules of this folder, and fails if a ratio misses its target."""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

NAMES = sorted({path.stem for path in Path(__file__).parent.glob("[a-z]*.py")} - {"baseline", "ratios"})

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")

if len(names := sys.argv[1:] or NAMES) > 1:
    # Each has a process of its own, since a child's peak memory is never reported as less than its parent's.
    sys.exit(max(subprocess.call([sys.executable, "-m", "benchmarks", name]) != 0 for name in names))

missed = False
print(names[0], flush=True)
for ratio in import_module(f"benchmarks.{names[0]}").measure():
    limits = (("at least", ratio.at_least), ("at most", ratio.at_most))
    target = ", ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None) or "no target"
    verdict = "ok" if ratio.met else "MISSED"
    print(f"  {verdict:6} {ratio.name}: {ratio.value:.3g} ({target}) {ratio.detail}", flush=True)
    missed |= not ratio.met
sys.exit(missed)
