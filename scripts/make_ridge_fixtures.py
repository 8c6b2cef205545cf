"""Write tests/fixtures/ridge.hpp: scikit-learn's ridge scores on rows that the tests make too."""

from pathlib import Path

import numpy as np
from make_descriptor_fixtures import Array, noise
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.preprocessing import StandardScaler
from sklearn.utils.class_weight import compute_sample_weight

WIDTH = 6


def overlapping(count: int, seed: int) -> tuple[Array, Array]:
    """Return rows, and their labels' indicators."""
    indicators = np.eye(3)[np.maximum(np.arange(count) % 5 - 2, 0)]
    rows = noise(count * WIDTH, seed).reshape(count, WIDTH)
    rows[:, :3] += 0.4 * indicators
    rows[:, 0] = 100 * rows[:, 0] + 50
    return rows, indicators


def main() -> None:
    """Write the header. A column of ones, or 1 added to the kernel, stands for the bias."""
    (rows, indicators), (asked, _) = overlapping(50, 1), overlapping(8, 2)
    weights = compute_sample_weight("balanced", indicators.argmax(axis=1))
    scaler = StandardScaler().fit(rows, sample_weight=weights)
    rows, asked = (scaler.transform(x) / np.sqrt(WIDTH) for x in (rows, asked))
    terms, asked_terms = (np.column_stack([x, np.ones(len(x))]) for x in (rows, asked))
    targets = indicators - 1 / 3

    def linear(penalty: float) -> Array:
        model = Ridge(penalty, fit_intercept=False).fit(terms, targets, weights)
        return np.asarray(model.predict(asked_terms))

    def held_out_error(penalty: float) -> float:
        scores = cross_val_predict(
            Ridge(penalty, fit_intercept=False),
            terms,
            targets,
            groups=np.arange(50) // 10,
            cv=LeaveOneGroupOut(),
            params={"sample_weight": weights},
        )
        return float(weights @ ((scores - targets) ** 2).sum(axis=1))

    kernel = KernelRidge(alpha=2, kernel="precomputed")
    kernel.fit(rbf_kernel(rows, gamma=0.7) + 1, targets, weights)
    arrays = {
        "ridge_linear": linear(2),
        "ridge_kernel": kernel.predict(rbf_kernel(asked, rows, gamma=0.7) + 1),
        "ridge_chosen": linear(min((0.02 * 5**k for k in range(6)), key=held_out_error)),
    }
    lines = ["#pragma once", "", "// Written by scripts/make_ridge_fixtures.py.", ""]
    lines += ["#include <array>", "", "namespace fixture {", ""]
    for name, scores in arrays.items():
        numbers = ", ".join(f"{score + 1 / 3:.7f}" for score in scores.ravel())
        lines.append(f"inline constexpr std::array {name}{{{numbers}}};")
    target = Path(__file__).parent.parent / "tests/fixtures/ridge.hpp"
    target.write_text("\n".join([*lines, "", "}  // namespace fixture", ""]))


if __name__ == "__main__":
    main()
