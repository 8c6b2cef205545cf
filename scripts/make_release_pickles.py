"""Usage: make_release_pickles.py FOLDER

Records a released Python package's names, its pickles and what they gave, in FOLDER/python. Run it
with that release's wheel installed, after make_release_fixtures.py has filled FOLDER.
"""

import inspect
import json
import pickle
import sys
import wave
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cepstra
import cepstra.sklearn
import numpy as np
from cepstra import Pipeline, presets, stages


def parameters_of(item: Any) -> list[list[str]]:
    """The name, kind and default of each. The default is empty if there is none."""
    if not (inspect.isfunction(item) or inspect.isclass(item)):
        return []
    return [
        [x.name, x.kind.name, "" if x.default is x.empty else repr(x.default)]
        for x in inspect.signature(item).parameters.values()
    ]


def names_in(module: Any) -> Iterator[tuple[str, list[list[str]]]]:
    for name in module.__all__:
        item = getattr(module, name)
        yield f"{module.__name__}.{name}", parameters_of(item)
        for member in vars(item) if inspect.isclass(item) else ():
            if not member.startswith("_"):
                yield f"{module.__name__}.{name}.{member}", parameters_of(getattr(item, member))


def main(folder: Path) -> None:
    with wave.open(str(folder / "probe.wav")) as file:
        probe, rate = np.frombuffer(file.readframes(file.getnframes()), "<i2"), file.getframerate()
    clips = list(probe.reshape(6, -1))
    labels = ["boom", "ring", "hiss", "boom", "ring", "boom"]
    models = {
        "trained": cepstra.train(clips, labels, rate, recipe="custom", classifier="nearest"),
        "loaded": cepstra.load(folder / "strikes-paper.json"),
    }
    bands = [stages.window.hann(), stages.transform.power(), stages.bands(12, scale="bark")]
    pipelines = {
        "stages": Pipeline(rate, stages.frames(2048, 8192), bands, stages.compress.log()),
        "preset": Pipeline(rate, presets.librosa(hop=8192, coefficients=5), stages.deltas[1]()),
        "pooled": Pipeline(rate, presets.kaldi(), stages.pool.mean_and_deviation()),
    }
    features = cepstra.sklearn.Features(pipelines["pooled"])
    # Each stands beside what it gave, in Python's own types.
    pickles = {
        "models": {name: (x, x.classify(probe, rate)) for name, x in models.items()},
        "pipelines": {
            name: (x, x.columns, x.analyse(probe).tolist()) for name, x in pipelines.items()
        },
        "features": (features, features.transform(clips).tolist()),
    }
    out = folder / "python"
    out.mkdir(exist_ok=True)
    for name, content in pickles.items():
        (out / f"{name}.pickle").write_bytes(pickle.dumps(content))

    names = dict([*names_in(cepstra), *names_in(cepstra.sklearn)])
    settings = {name: list(usual) for name, usual in cepstra._catalogue.defaults().items()}
    settings |= {alias: settings[name] for alias, name in cepstra._catalogue.ALIASES.items()}
    for name, table in {"names": names, "stages": settings}.items():
        lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items()]
        (out / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
