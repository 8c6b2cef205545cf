"""The library's stages and presets by name, and their settings as a model file lists them."""

import inspect
import json
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from . import _native

# C++ has these as aliases, so no file names them.
ALIASES = {
    f"spectral::{name}": f"spectral::moment<{order}>"
    for order, name in enumerate(("centroid", "spread", "skewness", "kurtosis"), start=1)
}
NO_ENERGY = {"type": "energy", "enabled": False}


@cache
def defaults() -> dict[str, dict[str, Any]]:
    listed = json.loads(_native.stage_defaults()) + json.loads(_native.preset_defaults())
    return {settings.pop("type"): settings for settings in listed}


def python_name(name: str) -> str:
    return name.replace("::", ".").replace("<", "[").replace(">", "]")


class Stage:
    """The settings of a stage, window, scale or preset, as `cepstra.stages` makes them.

    `Stage("compress::log", floor=1e-6)` is the same as `stages.compress.log(floor=1e-6)`. Values
    are checked when a `Pipeline` is built from them.
    """

    def __init__(self, name: str, /, **settings: Any) -> None:
        if name not in defaults():
            raise ValueError(f"there is no stage {name!r}; dir(cepstra.stages) lists them")
        self._listed = {"type": name} | merged(defaults()[name], settings, python_name(name))

    @property
    def name(self) -> str:
        """Its name in C++ and in model files, such as "window::hann"."""
        return self._listed["type"]

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of every setting, defaults included."""
        return {key: plain(value, key) for key, value in self._listed.items() if key != "type"}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stage) and self._listed == other._listed

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return spelled(self._listed)


class Entry:
    """A name in `cepstra.stages`: call it, index it as a template, or look inside it."""

    def __init__(self, name: str) -> None:
        self._name = ALIASES.get(name, name)
        if self._name in defaults():
            kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
            usual = defaults()[self._name].items()
            self.__signature__ = inspect.Signature(
                [inspect.Parameter(key, kind, default=value) for key, value in usual]
            )
            self.__doc__ = f"The settings of cepstra::{self._name}{self.__signature__}."

    def __call__(self, *values: Any, **settings: Any) -> Stage:
        if self._name not in defaults():
            choices = ", ".join(python_name(name) for name in self._within())
            raise TypeError(f"{self!r} is not a stage; choose from {choices}")
        names = list(defaults()[self._name])
        if names == ["branches"] and values:
            values = (values,)
        if len(values) > len(names):
            raise TypeError(f"{self!r} has {len(names)} settings, and is given {len(values)}")
        for name, value in zip(names, values, strict=False):
            if name in settings:
                raise TypeError(f"{self!r} is given {name} twice")
            settings[name] = value
        return Stage(self._name, **settings)

    def __getitem__(self, number: int) -> "Entry":
        if f"{self._name}<{number}>" not in defaults():
            choices = ", ".join(python_name(name) for name in self._within() or [self._name])
            raise ValueError(f"there is no {self!r}[{number!r}]; choose from {choices}")
        return Entry(f"{self._name}<{number}>")

    def __getattr__(self, name: str) -> "Entry":
        if name.startswith("_"):
            raise AttributeError(name)
        if self._name in defaults() and not self._within():
            raise AttributeError(f"{self!r} has no {name}; {self!r}() makes the stage")
        return entry(f"{self._name}::", name)

    def __dir__(self) -> list[str]:
        return names_in(f"{self._name}::")

    def __repr__(self) -> str:
        return python_name(self._name)

    def _within(self) -> list[str]:
        return [x for x in defaults() if x.startswith((f"{self._name}::", f"{self._name}<"))]


def names_in(prefix: str) -> list[str]:
    inner = [
        name.removeprefix(prefix) for name in (*defaults(), *ALIASES) if name.startswith(prefix)
    ]
    return sorted({name.split("::")[0].split("<")[0] for name in inner})


def entry(prefix: str, name: str) -> Entry:
    if name not in names_in(prefix):
        known = ", ".join(names_in(prefix)) or "nothing"
        place = python_name(prefix).rstrip(".") or "stages"
        raise AttributeError(f"{place} has no {name}; it has {known}")
    return Entry(prefix + name)


def plain(value: Any, name: str) -> Any:
    """A copy of the value in JSON's own types."""
    if isinstance(value, Entry):
        value = value()
    if isinstance(value, Stage):
        value = value._listed
    if isinstance(value, np.ndarray | np.generic):
        value = value.ravel().tolist() if value.ndim > 0 else value.item()
    if isinstance(value, Mapping):
        return {str(key): plain(item, f"{name}.{key}") for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, name) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}")
    if value is None or isinstance(value, int | float | str):
        return value
    raise TypeError(f"{name} cannot be a {type(value).__name__}")


def merged(usual: dict[str, Any], given: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The usual settings with the given ones in their place, at every depth."""
    settings = dict(usual)
    for key, value in given.items():
        if key not in usual:
            known = ", ".join(each for each in usual if each != "type") or "none"
            raise TypeError(f"{name} has no setting {key!r}; it has {known}")
        inner = usual[key]
        if isinstance(inner, dict) and isinstance(value, Mapping) and "type" not in value:
            value = merged(inner, value, f"{name}.{key}")
        elif isinstance(inner, dict) and isinstance(value, str) and "::" in inner.get("type", ""):
            prefix = f"{inner['type'].split('::')[0]}::"
            if prefix + value not in defaults():
                known = ", ".join(x for x in names_in(prefix) if x != "any")
                raise ValueError(f"{name} has no {key} {value!r}; choose from {known}")
            value = Stage(prefix + value)
        settings[key] = plain(value, f"{name}.{key}")
    return settings


def expanded(value: Any, rate: float) -> Any:
    """Plain settings, with each preset replaced by the stages that it stands for."""
    if isinstance(value, dict):
        if str(value.get("type")).startswith("presets::"):
            preset = Stage(value["type"], **{k: v for k, v in value.items() if k != "type"})
            stages = json.loads(_native.preset_stages(json.dumps(preset._listed), rate))
            for stage in stages:
                # Kaldi's presets keep a branch for the energy, and no listed branch may be empty.
                if NO_ENERGY in stage.get("branches", [[]])[0]:
                    del stage["branches"][0]
            return stages
        return {key: expanded(item, rate) for key, item in value.items()}
    return [expanded(item, rate) for item in value] if isinstance(value, list) else value


def spelled(value: Any) -> str:
    """Plain settings as Python, without those that are at their defaults."""
    if isinstance(value, dict) and str(value.get("type")) in defaults():
        usual = defaults()[value["type"]]
        changed = [key for key in usual if key in value and value[key] != usual[key]]
        arguments = ", ".join(f"{key}={spelled(value[key])}" for key in changed)
        return f"{python_name(value['type'])}({arguments})"
    return f"[{', '.join(map(spelled, value))}]" if isinstance(value, list) else repr(value)
