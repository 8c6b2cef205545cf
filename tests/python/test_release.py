"""What users of release 1.1's package wrote and stored. scripts/make_release_pickles.py made it."""

import inspect
import json
import pickle
import pkgutil
import re

import cepstra
import numpy as np
import pytest
from sounds import FIXTURES, assert_close, read_wav

FOLDER = FIXTURES / "release-1.1/python"
PROBE, RATE = read_wav(FOLDER.parent / "probe.wav")
NAMES = json.loads((FOLDER / "names.json").read_text())
STAGES = json.loads((FOLDER / "stages.json").read_text())


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["trained", "loaded"])
def test_a_pickled_model_gives_the_same_labels(name):
    model, expected = unpickled("models")[name]
    spans = model.classify(PROBE, RATE)
    assert [span.label for span in spans] == [span.label for span in expected] != []
    for span, then in zip(spans, expected, strict=True):
        assert span[:2] == pytest.approx(then[:2], abs=1e-4)
        assert span.confidence == pytest.approx(then.confidence, abs=1e-3)


@pytest.mark.parametrize("name", ["stages", "preset", "pooled"])
def test_a_pickled_pipeline_gives_the_same_rows(name):
    pipeline, columns, rows = unpickled("pipelines")[name]
    assert pipeline.columns == columns
    assert_close(pipeline.analyse(PROBE), np.array(rows))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_pickled_features_give_the_same_rows():
    features, rows = unpickled("features")
    assert_close(features.transform(PROBE.reshape(6, -1)), np.array(rows))


@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_still_there_and_takes_the_same_arguments(name):
    item = pkgutil.resolve_name(name)
    now = inspect.signature(item).parameters if NAMES[name] else {}
    for place, (parameter, kind, default) in enumerate(NAMES[name]):
        if kind.startswith("VAR_"):
            assert kind in [x.kind.name for x in now.values()]
            continue
        assert kind == "KEYWORD_ONLY" or list(now)[place] == parameter
        assert now[parameter].kind.name in (kind, "POSITIONAL_OR_KEYWORD")
        assert default in ("", repr(now[parameter].default))


def test_every_stage_is_still_there_with_its_settings_in_order():
    assert STAGES
    for name, settings in STAGES.items():
        entry = cepstra if name.startswith("presets::") else cepstra.stages
        for part in re.findall(r"\w+", name):
            entry = entry[int(part)] if part.isdigit() else getattr(entry, part)
        assert list(entry().settings)[: len(settings)] == settings, name
