"""Sets vigente up in `.venv` beside this file, then runs the demo or the tests. It needs only Python 3.11.

python start.py demo
python start.py test [PYTEST OPTIONS]
python start.py quick [PYTEST OPTIONS]    the tests that take under a minute
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PROGRAMS = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin")
QUICK_TESTS = [
    "engine",
    "tests/loader",
    "tests/compiler",
    "tests/publishers",
    "tests/execute/test_expressions.py",
    "tests/execute/test_outputs.py",
    "tests/execute/test_user_rulebooks.py",
    "tests/settlement/test_bad_data.py",
    "tests/formats",
    "tests/toy",
]
PYTEST = ["pytest", "-n", "auto", "--dist", "worksteal"]
TASKS = {
    "demo": ("", ["vigente", "demo"]),
    "test": ("[dev]", PYTEST),
    "quick": ("[dev]", [*PYTEST, *QUICK_TESTS]),
}


def main(task="", *options):
    if task not in TASKS:
        sys.exit(__doc__)
    extras, command = TASKS[task]
    if not PROGRAMS.is_dir():
        venv.create(PROGRAMS.parent, with_pip=True)
    python = [str(PROGRAMS / "python"), "-m"]
    print("Installing what vigente needs. The first time, this takes a minute or two.", flush=True)
    status = subprocess.call([*python, "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT)
    status = status or subprocess.call([*python, *command, *options], cwd=None if task == "demo" else ROOT)
    if task == "demo" and not status:
        activate = PROGRAMS / "activate" if os.name == "nt" else f"source {PROGRAMS / 'activate'}"
        print(f"\nTo have the command `vigente` in this terminal, first run: {activate}")
    sys.exit(status)


if __name__ == "__main__":
    main(*sys.argv[1:])
