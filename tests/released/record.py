"""What a release promises: its values, signatures and flags.

Run with the released package on the path, this writes ``promises.json``. That file was written by
the first release. Never write it again: a later release gets a file of its own.
"""

import inspect
import json
import warnings
from enum import EnumType
from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
import typer
import xarray as xr

import xjmfa
from xjmfa._cli.app import app

RECORD = Path(__file__).with_name("promises.json")
MOST_VALUES = 24
GRID = {"p": [-4, 0, 2, 7], "q": [-3, 0, 2]}
ROLLING = {"window": "10Y", "step": "7Y"}


def prices():
    """Three bundled rates, of which one starts late and has a gap."""
    data = xjmfa.datasets.euro_rates()[["USD", "GBP", "JPY"]]
    data["JPY"][:700] = data["JPY"][3000:3003] = np.nan
    return data


def measure():
    return prices().jmfa.volatility().jmfa


def signed():
    return prices().jmfa.returns().jmfa


def whole():
    return measure().spectrum(keep="all").jmfa


CASES = {
    "returns": lambda: prices().jmfa.returns(),
    "volatility": lambda: prices().jmfa.volatility(),
    "spectrum": lambda: measure().spectrum(),
    "spectrum rolling": lambda: measure().spectrum(**GRID, window="10Y", keep="all"),
    "spectrum start": lambda: measure().spectrum("GBP", **GRID, window=2048, cover="start"),
    "spectrum dfa": lambda: signed().spectrum(**GRID, **ROLLING, method="dfa", degree=2),
    "spectrum dma": lambda: signed().spectrum(**GRID, method="dma", theta=0),
    "uniorder": lambda: measure().uniorder(keep="all"),
    "uniorder dfa": lambda: signed().uniorder(**ROLLING, method="dfa"),
    "dcca": lambda: signed().dcca(),
    "dcca signed": lambda: signed().dcca(**ROLLING, covariance="signed", method="dma"),
    "dcca pointwise": lambda: signed().dcca(q=[2], covariance="pointwise"),
    "shuffle": lambda: measure().significance(**GRID, **ROLLING, n=9, seed=1),
    "shuffle dfa": lambda: signed().significance(**GRID, method="dfa", n=5, seed=2),
    "shift": lambda: measure().significance(null="shift", **ROLLING, n=19, seed=3),
    "shift dma": lambda: signed().significance(null="shift", method="dma", n=5, seed=4),
    "iaaft": lambda: measure().significance("USD", "GBP", **GRID, null="iaaft", n=3, seed=5),
    "bootstrap": lambda: measure().bootstrap(**GRID, **ROLLING, n=20, seed=6),
    "bootstrap dma": lambda: signed().bootstrap(**GRID, method="dma", n=5, level=0.8, seed=7),
    "summary": lambda: whole().summary(),
    "summary uniorder": lambda: measure().uniorder().jmfa.summary(),
    "summary dcca": lambda: signed().dcca().jmfa.summary(),
    "legendre": lambda: whole().legendre(),
    "legendre uniorder": lambda: measure().uniorder().jmfa.legendre(),
    "refit": lambda: whole().refit(slice(16, 128)),
    "refit dcca": lambda: signed().dcca().jmfa.refit(slice(16, 128)),
    "scaling_range": lambda: whole().scaling_range(),
    "binomial": lambda: xjmfa.models.binomial(0.3, 0.4, 6),
    "binomial_spectrum": lambda: xjmfa.models.binomial_spectrum(0.3, 0.4),
    "bivariate_fbm": lambda: xjmfa.models.bivariate_fbm(500, 0.3, 0.7, 0.5, seed=8),
    "fbm_spectrum": lambda: xjmfa.models.fbm_spectrum(0.3, 0.7),
    "lognormal_cascade": lambda: xjmfa.models.lognormal_cascade(500, 0.04, 0.06, 0.5, seed=9),
    "lognormal_spectrum": lambda: xjmfa.models.lognormal_spectrum(0.04, 0.06, 0.5),
}


def describe_variable(variable):
    """The form of a variable, an even sample of its values, and the mean size of them all."""
    values = variable.values.ravel()
    sample = values[np.linspace(0, values.size - 1, min(values.size, MOST_VALUES)).astype(int)]
    form = [*variable.dims, *variable.shape, variable.dtype.kind]
    if variable.dtype.kind not in "fi":
        return {"form": form, "labels": [str(label) for label in sample]}
    missing = np.isnan(values)
    numbers = [*sample, missing.sum(), np.abs(values[~missing]).sum() / values.size]
    return {"form": form, "numbers": [float(f"{number:.13g}") for number in numbers]}


def describe_result(name):
    with warnings.catch_warnings(action="ignore", category=xjmfa.XjmfaWarning):
        result = CASES[name]()
    return {
        "attrs": {key: value for key, value in result.attrs.items() if key != "xjmfa_version"},
        "variables": {key: describe_variable(v) for key, v in result.variables.items()},
    }


def describe_signatures():
    """For each public name, its parameters as [name, kind, default]; None if it takes none."""
    accessor = xr.Dataset().jmfa
    owners = {
        "xjmfa": xjmfa,
        "models": xjmfa.models,
        "BinomialTheory": xjmfa.models.BinomialTheory,
        "datasets": xjmfa.datasets,
        "jmfa": type(accessor),
        "plot": type(accessor.plot),
    }
    members = {
        f"{label}.{name}": getattr(owner, name)
        for label, owner in owners.items()
        for name in dir(owner)
        if not name.startswith("_")
    }
    return {
        name: [
            [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(member).parameters.values()
        ]
        if inspect.isfunction(member) or name == "models.BinomialTheory"
        else None
        for name, member in members.items()
    }


def _choices(command, name):
    hint = get_type_hints(inspect.unwrap(command)).get(name)
    kinds = [kind for kind in get_args(hint) or [hint] if isinstance(kind, EnumType)]
    return [str(choice) for kind in kinds for choice in kind]


def describe_flags():
    group = typer.main.get_command(app)
    return {
        f"{name} {flag}": {
            "default": str(parameter.default),
            "required": parameter.required,
            "choices": _choices(command.callback, parameter.name),
        }
        for name, command in {"xjmfa": group, **group.commands}.items()
        for parameter in command.params
        for flag in (*parameter.opts, *parameter.secondary_opts)
    }


if __name__ == "__main__":
    promises = {"signatures": describe_signatures(), "flags": describe_flags()}
    promises |= {name: describe_result(name) for name in CASES}
    lines = (f"{json.dumps(name)}: {json.dumps(part)}" for name, part in promises.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
