"""Write tests/fixtures/events.hpp: PyTorch's values for a network, and sed_eval's scores.

It needs the packages torch and sed_eval.
"""

from pathlib import Path

import numpy as np
import sed_eval
import torch
from torch.nn import functional

FRAMES, BANDS = 9, 17
Event = tuple[float, float, int]


def numbers(*shape: int) -> torch.Tensor:
    """Return sin(n * n) for n from 1, which the tests make too."""
    return torch.sin(torch.arange(1.0, np.prod(shape) + 1, dtype=torch.float64) ** 2).reshape(shape)


def convolved(
    x: torch.Tensor, units: int, taps: int, spacing: int, ahead: int, bands: int, stride: int = 1
) -> torch.Tensor:
    """Apply one layer's weights to x, whose axes are channel, frame and band."""
    weights = 0.3 * numbers(taps, bands, len(x), units).permute(3, 2, 0, 1)
    padded = functional.pad(x, (0, 0, (taps - 1 - ahead) * spacing, ahead * spacing))
    return functional.conv2d(padded, weights, 0.1 * numbers(units), (1, stride), 0, (spacing, 1))


def network() -> list[float]:
    """Return the probabilities, frame after frame."""
    x = numbers(1, FRAMES, BANDS)
    x = convolved(x, 3, 3, 1, 1, bands=5, stride=2).relu()
    x = functional.max_pool2d(convolved(x, 19, 2, 2, 0, bands=3).relu(), (1, 2))
    x = convolved(x, 6, 1, 1, 0, bands=x.shape[2]).relu()
    x = x + convolved(x, 6, 3, 2, 1, bands=1).relu()
    x = convolved(x, 6, 1, 1, 0, bands=1).sigmoid()
    return [float(p) for p in x[:, :, 0].T.flatten()]


def scene() -> tuple[list[Event], list[Event]]:
    """Return marked events, so crowded that pairing them greedily fails, and detections."""
    random = np.random.default_rng(3)
    starts = random.uniform(1, 25, 60) // 2 * 2 + random.uniform(1, 1.5, 60)
    marked = [(s, s + random.uniform(0.2, 1.2), int(random.integers(2))) for s in starts]
    found = []
    for start, end, label in marked[8:]:
        moved = start + random.normal(0, 0.17)
        length = (end - start) * random.uniform(0.5, 1.6)
        found.append((moved, moved + length, 2 if random.uniform() < 0.1 else label))
    return [(round(s, 3), round(e, 3), k) for s, e, k in marked], [
        (round(s, 3), round(e, 3), k) for s, e, k in found
    ]


def scores(marked: list[Event], found: list[Event]) -> list[float]:
    """Return the event-based precision, recall and F, and then the segment-based ones."""
    lists = [
        [{"filename": "a", "onset": s, "offset": e, "event_label": str(k)} for s, e, k in events]
        for events in (marked, found)
    ]
    results = []
    for kind in (sed_eval.sound_event.EventBasedMetrics, sed_eval.sound_event.SegmentBasedMetrics):
        metrics = kind(["0", "1", "2"])
        metrics.evaluate(*lists)
        overall = metrics.results_overall_metrics()["f_measure"]
        results += [overall[name] for name in ("precision", "recall", "f_measure")]
    return results


def main() -> None:
    """Write the header."""
    marked, found = scene()
    arrays = {
        "torch_probabilities": network(),
        "marked_events": [x for event in marked for x in event],
        "found_events": [x for event in found for x in event],
        "sed_eval_scores": scores(marked, found),
    }
    lines = [
        "#pragma once\n",
        f"// Made by scripts/make_event_fixtures.py, with PyTorch {torch.__version__} and",
        f"// sed_eval {sed_eval.__version__}. An event is its start, its end and its label.\n",
        "#include <array>\n",
        "namespace fixture {\n",
        "// clang-format off",
    ]
    for name, values in arrays.items():
        lines.append(f"inline constexpr std::array<double, {len(values)}> {name}{{")
        width = 12 if name.endswith("events") else 6
        for first in range(0, len(values), width):
            lines.append("    " + " ".join(f"{x:.9g}," for x in values[first : first + width]))
        lines.append("};")
    lines += ["// clang-format on\n", "}  // namespace fixture\n"]
    (Path(__file__).parent.parent / "tests/fixtures/events.hpp").write_text("\n".join(lines))


if __name__ == "__main__":
    main()
