"""The names, types and attributes of results."""

import numpy as np

from xjmfa._core.arrays import Array, Bools

FORMAT = 1
OK, FEW_OBSERVATIONS, FEW_SCALES, NO_VARIATION = 0, 1, 2, 3
INTEGERS = {"n_obs": np.int64, "n_empty": np.int64, "status": np.int8}

LABELS = {
    "pair": "pair of series",
    "series_x": "name of series x",
    "series_y": "name of series y",
    "window": "first time in the window",
    "window_start": "first time in the period",
    "window_end": "last time in the window",
    "p": "order p",
    "q": "order q",
    "scale": "box size in samples",
    "component": "the pair together (xy) or one of its series",
    "statistic": "statistic under test",
}
BY_ORDER = {
    "tau": "mass exponent",
    "alpha": "singularity strength",
    "alpha_x": "singularity strength of x",
    "alpha_y": "singularity strength of y",
    "f": "multifractal spectrum",
    "r2": "coefficient of determination of the fit of tau",
    "tau_stderr": "regression standard error of tau",
    "log_chi": "natural logarithm of the partition function",
    "mean_log": "canonical mean of the log box value",
    "mean_log_x": "canonical mean of the log box value of x",
    "mean_log_y": "canonical mean of the log box value of y",
    "entropy": "canonical mean of the log canonical measure",
    "fluctuation": "detrended cross-fluctuation function",
    "fluctuation_x": "detrended fluctuation function of x",
    "fluctuation_y": "detrended fluctuation function of y",
    "rho": "detrended cross-correlation coefficient",
    "rho_p_value": "two-sided p-value of the detrended cross-correlation coefficient",
    "h": "generalised cross-correlation Hurst exponent",
    "h_x": "generalised Hurst exponent of x",
    "h_y": "generalised Hurst exponent of y",
    "n_effective": "effective number of boxes that carry the sum",
}
LONG_NAMES = {
    **LABELS,
    **BY_ORDER,
    "c20": "second log-cumulant of x",
    "c02": "second log-cumulant of y",
    "c11": "cross log-cumulant",
    "rho_mf": "multifractal correlation",
    "n_obs": "number of times at which both series have a value",
    "n_empty": "number of boxes outside the joint support",
    "status": "status of the estimate",
    "observed": "statistic of the data",
    "null_mean": "mean of the statistic over the surrogates",
    "null_std": "standard deviation of the statistic over the surrogates",
    "p_value": "Monte Carlo p-value",
    "p_adjusted": "p-value adjusted for the false discovery rate (Benjamini-Hochberg)",
    "scale_min": "smallest scale of the straight range",
    "scale_max": "largest scale of the straight range",
    "width": "width of the range of alpha",
    "width_x": "width of the range of alpha_x",
    "width_y": "width of the range of alpha_y",
    "r2_median": "median r2 over the orders",
    "rho_alpha": "correlation of alpha_x and alpha_y over the orders",
    "inefficiency": "RMS of tau - (p + q)/2 + 1 over the orders",
    "unrest": "the dimension less the least (alpha_x + alpha_y)/2 over the orders",
    "lam2_x": "intermittency of x",
    "lam2_y": "intermittency of y",
    "lam_xy": "joint intermittency",
    "h2": "Hurst exponent at q = 2",
    "h2_x": "Hurst exponent of x at q = 2",
    "h2_y": "Hurst exponent of y at q = 2",
    "h_spread": "range of h over the positive orders",
    "h2_distance": "distance of the Hurst exponent from 0.5, for a single series",
}
BY_SCALE = {
    *("log_chi", "mean_log", "mean_log_x", "mean_log_y", "entropy"),
    *("fluctuation", "fluctuation_x", "fluctuation_y", "rho", "rho_p_value"),
}
# Where an analysis gives a name another meaning.
OWN_LONG_NAMES = {
    "coupling": {
        "rho": "correlation of the two cascades",
        "p_value": "two-sided p-value of the joint intermittency",
        "n_empty": "number of boxes that are empty in either series",
    },
    "dcca": {"r2": "coefficient of determination of the fit of h"},
}
SUFFIXES = {
    "low": "lower confidence limit of the {}",
    "high": "upper confidence limit of the {}",
    "min": "least {} over the orders",
    "max": "greatest {} over the orders",
}


def attrs_of(name: str, analysis: str | None = None) -> dict[str, object]:
    """The attributes of a result's variable."""
    if name == "status":
        last = NO_VARIATION if analysis == "coupling" else FEW_SCALES
        meaning = "too_little_variation" if analysis == "coupling" else "too_few_usable_scales"
        return {
            "long_name": LONG_NAMES[name],
            "flag_values": np.array([OK, FEW_OBSERVATIONS, last], np.int8),
            "flag_meanings": f"ok too_few_observations {meaning}",
        }
    long_names = LONG_NAMES | OWN_LONG_NAMES.get(analysis or "", {})
    if name in long_names:
        return {"long_name": long_names[name]}
    stem, suffix = name.rsplit("_", 1)
    return {"long_name": SUFFIXES[suffix].format(long_names[stem])}


def stem_of(name: object) -> str | None:
    """The quantity of which ``name`` is the value, a limit or an extreme; None if unknown."""
    stem, _, suffix = str(name).rpartition("_")
    if name in LONG_NAMES:
        return str(name)
    return stem if stem in LONG_NAMES and suffix in SUFFIXES else None


def is_known(name: object) -> bool:
    return stem_of(name) is not None


def is_fitted(name: object) -> bool:
    """Whether this is an estimate, and not a label or a count."""
    return is_known(name) and name not in LABELS and name not in INTEGERS


def varies_with_order(name: object) -> bool:
    return stem_of(name) in BY_ORDER and not str(name).endswith(("_min", "_max"))


def varies_with_scale(name: object) -> bool:
    return stem_of(name) in BY_SCALE


def status_of(fitted: Bools) -> Array:
    return np.where(fitted, OK, FEW_SCALES)


def dtype_of(name: str) -> np.dtype[np.generic]:
    return np.dtype(INTEGERS.get(name, np.float64))


def is_portable(attribute: object) -> bool:
    """Whether netCDF can hold this as an attribute."""
    try:
        values = np.asarray(attribute)
    except ValueError:  # ragged
        return False
    return values.dtype.kind in "fiuUS" and values.ndim < 2
