"""Holds a program to what releases 1.0 and 1.1 stored and printed, which is in tests/fixtures.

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

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
RELEASE_1_0 = FIXTURES / "models"
RELEASE_1_1 = FIXTURES / "release-1.1"
CONFIDENCE_TOLERANCE = 0.001
TIME_TOLERANCE = 0.0001  # In seconds: a few samples, and much less than any hop.
TIME_TOLERANCE_1_0 = 0.025  # A frame.


def run(*command, folder=FIXTURES):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(f"exit status {done.returncode}: {done.stderr.strip()}")
    return done


def spans_in(table):
    return [
        (float(row["start"]), float(row["end"]), row["label"], float(row["confidence"]))
        for row in csv.DictReader(table.splitlines())
    ]


def assert_same_labels(name, printed):
    """Release 1.0's label tracks have no confidences."""
    if (FIXTURES / name).parent == RELEASE_1_0:
        rows = [line.split("\t") for line in (FIXTURES / f"{name}.txt").read_text().splitlines()]
        expected = [(float(start), float(end), label, None) for start, end, label in rows]
        time_tolerance = TIME_TOLERANCE_1_0
    else:
        expected = spans_in((FIXTURES / f"{name}.labels.csv").read_text())
        time_tolerance = TIME_TOLERANCE
    assert expected
    for then, now in zip_longest(expected, spans_in(printed)):
        assert (
            then
            and now
            and abs(then[0] - now[0]) <= time_tolerance
            and abs(then[1] - now[1]) <= time_tolerance
            and then[2] == now[2]
            and (then[3] is None or abs(then[3] - now[3]) <= CONFIDENCE_TOLERANCE)
        ), f"was {then}, and is {now}"


def input_of(name):
    """The audio that the release labelled with this model, and its windows' length, if any."""
    if (FIXTURES / name).parent == RELEASE_1_0:
        return RELEASE_1_0 / "clip.wav", []
    return RELEASE_1_1 / "probe.wav", ["0.5"] if re.search(
        "/(clips|notes|custom-clip)", name
    ) else []


def check_model(program, name):
    audio, window = input_of(name)
    options = ["--model", f"{name}.json", "--format=csv", *(f"--every={x}" for x in window)]
    assert_same_labels(name, run(program, "classify", audio, *options).stdout)


def check_header(runner, name):
    audio, window = input_of(name)
    assert_same_labels(name, run(runner, name, audio, *window).stdout)


def check_checkpoint(program, line):
    """The search resumes, and finds every step of its own already scored."""
    name, *arguments = line.split()
    stored = json.loads((RELEASE_1_1 / name).read_text())["entries"]
    with TemporaryDirectory() as scratch:
        copy = Path(shutil.copy(RELEASE_1_1 / name, scratch))
        done = run(
            program,
            *arguments,
            "--checkpoint",
            copy,
            "-o",
            Path(scratch, "tuned.json"),
            folder=RELEASE_1_1,
        )
        assert f"resuming with {len(stored)} settings" in done.stderr, done.stderr
        assert json.loads(copy.read_text())["entries"] == stored, "its entries have changed"


def check_flags(program, line):
    command, *words = line.split()
    listed = re.findall(r"[\w-]+", run(program, command, "--help").stdout)
    gone = sorted(set(words) - set(listed))
    assert not gone, f"--help no longer lists {', '.join(gone)}"


def stored_as(suffix):
    files = [*RELEASE_1_0.glob(f"*{suffix}"), *RELEASE_1_1.glob(f"*{suffix}")]
    return sorted(f"{file.parent.name}/{file.stem}" for file in files)


def lines_of(name):
    return (RELEASE_1_1 / name).read_text().splitlines()


def main(program, *chosen):
    checks = {
        "models": (check_model, stored_as(".json")),
        "headers": (check_header, stored_as(".hpp")),
        "checkpoints": (check_checkpoint, lines_of("checkpoints.txt")),
        "flags": (check_flags, lines_of("flags.txt")),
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
        print(f"{kind}: {passed} of {len(cases)} are as released")
        status |= not cases or passed < len(cases)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
