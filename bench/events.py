"""The figures of docs/events.md, from the program.

Usage: python3 bench/events.py PROGRAM DATA [CORPUS...]
The corpora are folders of DATA, each with a train.csv and a test.csv. By default they are office,
bengalese, piha and meetings. It needs only the standard library.
"""

import csv
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

Event = tuple[float, float, str]
FRAME = 0.002  # seconds


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def events_in(track: str) -> list[Event]:
    rows = (line.split("\t") for line in track.splitlines())
    return sorted((float(row[0]), float(row[1]), row[2]) for row in rows)


def frame_labels(events: list[Event]) -> dict[int, str]:
    return {
        frame: label
        for start, end, label in events
        for frame in range(round(start / FRAME), round(end / FRAME))
    }


def edit_distance(first: list[str], second: list[str]) -> int:
    costs = list(range(len(second) + 1))
    for i, a in enumerate(first, 1):
        previous, costs = costs, [i]
        for j, b in enumerate(second):
            costs.append(min(previous[j] + (a != b), previous[j + 1] + 1, costs[j] + 1))
    return costs[-1]


def song_errors(program: str, model: Path, test: Path, duration: float) -> str:
    """Give the share of frames with the wrong label, and the edits for each marked syllable."""
    wrong = edits = syllables = 0
    for row in csv.DictReader(test.read_text().splitlines()):
        marked = events_in((test.parent / row["events"]).read_text())
        found = events_in(output_of(program, "classify", "-m", model, test.parent / row["path"]))
        truth, given = frame_labels(marked), frame_labels(found)
        wrong += sum(truth.get(frame) != given.get(frame) for frame in truth | given)
        edits += edit_distance([event[2] for event in marked], [event[2] for event in found])
        syllables += len(marked)
    return f"frame error {wrong * FRAME / duration:.2%}, syllable error {edits / syllables:.2%}"


def main() -> None:
    program, data, *chosen = sys.argv[1:]
    for corpus in chosen or ["office", "bengalese", "piha", "meetings"]:
        with TemporaryDirectory() as folder:
            model, lists = Path(folder, "model.json"), Path(data, corpus)
            before = processor_seconds()
            output_of(program, "train", "-r", "events", lists / "train.csv", "-o", model)
            spent = processor_seconds() - before
            test = lists / "test.csv"
            scores = output_of(program, "evaluate", "-m", model, test).split("\n\n")[0]
            print(f"\n{corpus}\nprocessor_seconds\t{spent:.0f}\n{scores}", flush=True)
            if corpus == "bengalese":
                duration = dict(line.split("\t") for line in scores.splitlines())["seconds"]
                print(song_errors(program, model, test, float(duration)))


if __name__ == "__main__":
    main()
