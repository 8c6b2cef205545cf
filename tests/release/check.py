"""Holds a program to what release 1.1 stored and printed, which is in tests/fixtures/release-1.1.

Usage: check.py PROGRAM [CHECK...]   The checks are models, checkpoints and flags; by default, all.
       check.py RUNNER headers       RUNNER is built from exported_headers.cxx.
"""

import csv
import json
import re
import shutil
import subprocess
import sys
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory

FOLDER = Path(__file__).resolve().parents[1] / "fixtures/release-1.1"
CONFIDENCE_TOLERANCE = 0.001
TIME_TOLERANCE = 0.0001  # In seconds: a few samples, and much less than any hop.


def run(*command):
    done = subprocess.run(command, cwd=FOLDER, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(f"exit status {done.returncode}: {done.stderr.strip()}")
    return done


def assert_same_labels(name, printed):
    def rows(table):
        return [
            (float(row["start"]), float(row["end"]), row["label"], float(row["confidence"]))
            for row in csv.DictReader(table.splitlines())
        ]

    expected = rows((FOLDER / f"{name}.labels.csv").read_text())
    assert expected
    for then, now in zip_longest(expected, rows(printed)):
        assert (
            then
            and now
            and abs(then[0] - now[0]) <= TIME_TOLERANCE
            and abs(then[1] - now[1]) <= TIME_TOLERANCE
            and then[2] == now[2]
            and abs(then[3] - now[3]) <= CONFIDENCE_TOLERANCE
        ), f"was {then}, and is {now}"


def check_model(program, name):
    windows = ["--every", "0.5"] if re.match("clips|notes|custom-clip", name) else []
    done = run(program, "classify", "probe.wav", "-m", f"{name}.json", "--format", "csv", *windows)
    assert_same_labels(name, done.stdout)


def check_header(runner, name):
    assert_same_labels(name, run(runner, name, "probe.wav").stdout)


def check_checkpoint(program, line):
    """The search resumes, and finds every step of its own already scored."""
    name, *arguments = line.split()
    stored = json.loads((FOLDER / name).read_text())["entries"]
    with TemporaryDirectory() as scratch:
        copy = Path(shutil.copy(FOLDER / name, scratch))
        done = run(program, *arguments, "--checkpoint", copy, "-o", Path(scratch, "tuned.json"))
        assert f"resuming with {len(stored)} settings" in done.stderr, done.stderr
        assert json.loads(copy.read_text())["entries"] == stored, "its entries have changed"


def check_flags(program, line):
    command, *words = line.split()
    listed = re.findall(r"[\w-]+", run(program, command, "--help").stdout)
    gone = sorted(set(words) - set(listed))
    assert not gone, f"--help no longer lists {', '.join(gone)}"


def main(program, *chosen):
    checks = {
        "models": (check_model, sorted(file.stem for file in FOLDER.glob("*.json"))),
        "headers": (check_header, sorted(file.stem for file in FOLDER.glob("*.hpp"))),
        "checkpoints": (check_checkpoint, (FOLDER / "checkpoints.txt").read_text().splitlines()),
        "flags": (check_flags, (FOLDER / "flags.txt").read_text().splitlines()),
    }
    status = 0
    for kind in chosen or ("models", "checkpoints", "flags"):
        check, cases = checks[kind]
        passed = 0
        for case in cases:
            try:
                check(Path(program).resolve(), case)
                passed += 1
            except AssertionError as fault:
                print(f"{kind}: {case.split()[0]}: {fault}")
        print(f"{kind}: {passed} of {len(cases)} are as in release 1.1")
        status |= not cases or passed < len(cases)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
