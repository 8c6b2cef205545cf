"""Writes train.csv and test.csv for a Hydrogen drum kit.

Of each instrument that has at least four samples, every other one (five at most) is for training.
One that only repeats an earlier one's samples, to play them at another pitch, is left out.
"""

import argparse
import csv
import hashlib
from pathlib import Path
from xml.etree import ElementTree


def samples_by_instrument(kit: Path) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    seen: set[bytes] = set()
    for instrument in ElementTree.parse(kit / "drumkit.xml").iterfind(".//{*}instrument"):
        names = dict.fromkeys(n.text for n in instrument.iterfind(".//{*}filename") if n.text)
        samples = [kit.resolve() / n for n in names]
        sounds = {hashlib.sha256(s.read_bytes()).digest() for s in samples if len(samples) >= 4}
        if len(sounds - seen) >= 4:
            found[instrument.findtext("{*}name", "")] = samples
            seen |= sounds
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kit", type=Path, help="the folder that holds drumkit.xml")
    parser.add_argument("output", type=Path, help="a folder for the two lists")
    arguments = parser.parse_args()
    try:
        instruments = samples_by_instrument(arguments.kit)
    except (OSError, ElementTree.ParseError) as problem:
        parser.exit(1, f"{arguments.kit}: {problem}\n")
    if not instruments:
        parser.exit(1, f"{arguments.kit}: no instrument has four samples\n")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name, training in (("train.csv", True), ("test.csv", False)):
        with (arguments.output / name).open("w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file)
            rows.writerow(["path", "label"])
            for label, samples in instruments.items():
                rows.writerows((s, label) for s in samples if (s in samples[:10:2]) == training)


if __name__ == "__main__":
    main()
