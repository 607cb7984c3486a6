"""Data and assertions that several test files use."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

SMALL = {"p": [-3, 0, 2, 5], "q": [-2, 0, 2]}
quiet = pytest.mark.filterwarnings("ignore::xjmfa.XjmfaWarning")


def pair(x, y):
    return xr.Dataset({"x": ("time", x), "y": ("time", y)})


def noise(n=600, names="abc", seed=0, signed=False):
    """Heavy-tailed daily series."""
    values = np.random.default_rng(seed).standard_t(3, (len(names), n))
    values = values if signed else np.abs(values)
    return xr.Dataset(
        {name: ("time", row) for name, row in zip(names, values, strict=True)},
        {"time": pd.date_range("2000-01-01", periods=n)},
    )


def ragged(n=600, seed=0):
    """Two full series, one that starts late and one with gaps."""
    data = noise(n, "abcd", seed)
    data["b"][: n // 3] = np.nan
    data["d"][np.random.default_rng(seed).random(n) < 0.05] = np.nan
    return data


def assert_close(found, expected, tolerance=1e-10):
    xr.testing.assert_allclose(found.compute(), expected.compute(), rtol=0, atol=tolerance)


def assert_meets(result, expected, rtol=0):
    for name, values in expected.items():
        found = result[name].isel(pair=0, window=0)
        if name == "n_effective":  # the exponential of a mean entropy, which is exact to 1e-10
            found, values = np.log(found), np.log(values)
        np.testing.assert_allclose(found, values, rtol=rtol, atol=1e-10, err_msg=name)


def no_computing():
    def refuse(*_, **__):
        raise AssertionError("Dask computed something")

    return dask.config.set(scheduler=refuse)
