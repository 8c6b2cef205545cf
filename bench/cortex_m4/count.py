"""Counts the instructions between the marks of frames.cpp, in a trace with one on each line."""

import sys
from collections import Counter, defaultdict
from pathlib import Path


def main() -> None:
    frames: Counter[str] = Counter()
    functions: defaultdict[str, Counter[str]] = defaultdict(Counter)
    subject = ""
    for line in Path(sys.argv[1]).read_text().splitlines():
        function = line.rpartition("] ")[2]
        if function.startswith("begin_"):
            subject = function.removeprefix("begin_")
            frames[subject] += 1
        elif function == "end_of_frame":
            subject = ""
        elif subject:
            functions[subject][function] += 1
    means = {name: functions[name].total() / count for name, count in frames.items()}
    for name, mean in means.items():
        print(f"{name}\t{mean:.0f} instructions a frame\t{mean / means['cmsis']:.2f} of cmsis")
        for function, total in functions[name].most_common() if "--profile" in sys.argv else []:
            print(f"\t{total / frames[name]:.0f}\t{function}")
    if max(means.values()) > means["cmsis"]:
        sys.exit("cepstra takes more instructions than CMSIS-DSP")


if __name__ == "__main__":
    main()
