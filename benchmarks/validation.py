"""The figures of docs/validation.md. Those on market data need $XJMFA_DATA."""

import warnings

import numpy as np
import xarray as xr
from harness import market_file, print_table

import xjmfa
from xjmfa import models

FINE = {"p": xjmfa.orders(-10, 10, 0.1), "q": xjmfa.orders(-10, 10, 0.1)}


def largest(differences, form=".0e"):
    return ", ".join(f"{n} {float(abs(v).max()):{form}}" for n, v in differences.items())


def span(values):
    return f"{float(values.min()):.2f} to {float(values.max()):.2f}"


def binomials():
    direct = models.binomial(0.3, 0.4, 20).jmfa.spectrum(**FINE)
    exact = models.binomial_spectrum(0.3, 0.4, **FINE)
    yield "binomial: error", largest(direct - exact)
    yield "binomial: error of legendre()", largest(direct.jmfa.legendre() - exact)
    for py in (0.4, 0.7):
        tau = models.binomial(0.3, py, 20).jmfa.uniorder(q=2).tau.values.ravel()
        yield f"tau_xy less the mean, weights 0.3 and {py}", f"{tau[0] - tau[1:].mean():.3f}"


def fbm():
    def samples(n, hx, hy):
        runs = [models.bivariate_fbm(n, hx, hy, 0.5, seed=k, increments=True) for k in range(50)]
        return xr.concat(runs, "run")

    whole = abs(samples(2**16, 0.1, 0.5)).jmfa.spectrum(scales=2 ** np.arange(2, 14), keep="all")
    for smallest in (32, 16, 4):
        error = abs(whole.jmfa.refit(slice(smallest, None)).tau - models.fbm_spectrum().tau)
        yield f"fBm: largest error of tau from scale {smallest}", span(error.max(["p", "q"]))
    for hx, hy in ((0.1, 0.5), (0.3, 0.8)):
        for method in ("dfa", "dma"):
            options = {"p": [0, 2], "q": [0, 2], "scales": 2 ** np.arange(4, 11), "method": method}
            tau = samples(2**14, hx, hy).jmfa.spectrum(**options).tau.mean("run").values.ravel()
            yield f"fBm {hx}, {hy}: mean h by {method}", f"{tau[2] + 1:.3f}, {tau[1] + 1:.3f}"


def cascades_and_noise():
    runs = [
        models.lognormal_cascade(2**14, 0.04, 0.06, 0.6, integral_scale=2**12, seed=k)
        for k in range(100)
    ]
    low = {"p": xjmfa.orders(-2, 2, 0.5), "q": xjmfa.orders(-2, 2, 0.5)}
    mean = xr.concat(runs, "run").jmfa.spectrum(**low, scales=2 ** np.arange(4, 9)).mean("run")
    exact = models.lognormal_spectrum(0.04, 0.06, 0.6, **low)
    yield "cascades: error of the mean", largest(mean - exact, ".3f")
    yield "cascades: mean rho_mf", f"{mean.rho_mf.item():.3f}"
    values = np.abs(np.random.default_rng(0).standard_t(3, (500, 2, 2526)))
    noise = xr.DataArray(values, dims=("run", "series", "time")).jmfa.spectrum(across="series")
    yield "noise: width_x, 5th to 95th", span(noise.jmfa.summary().width_x.quantile([0.05, 0.95]))


def markets():
    if (indices := market_file("djia_nasdaq_1971_2011.csv")) is None:
        return
    whole = indices.jmfa.spectrum(**FINE)
    for name in ("alpha_x", "alpha_y", "f"):
        yield f"DJIA/NASDAQ: {name}", span(whole[name])
    least = indices.jmfa.spectrum(window="10Y").jmfa.summary().alpha_x_min.squeeze()
    day = np.datetime64("1987-10-19")
    crash = (least.window <= day) & (day <= least.window_end)
    yield "least alpha_x with and without 1987", f"{span(least[crash])}; {span(least[~crash])}"
    yield "DJIA/NASDAQ: coupling", indices.jmfa.coupling().to_dataframe().iloc[0].to_dict()
    for null in ("shuffle", "phase", "shift"):
        table = indices.jmfa.significance(null=null, n=999, seed=0).to_dataframe()
        for (*_, name), row in table.iterrows():
            verdict = f"{row.observed:.3f} against {row.null_mean:.3f}, p = {row.p_value:.3f}"
            yield f"DJIA/NASDAQ: {name} under {null}", verdict
    stocks = market_file("dow30_1962_2015.csv")
    summary = stocks.jmfa.spectrum(keep="exponents").jmfa.summary().squeeze()
    table = xr.DataArray(stocks.to_dataframe().corr(), dims=("x", "y"))
    link = xr.corr(table.sel(x=summary.series_x, y=summary.series_y), summary.rho_alpha)
    yield "30 stocks: rho_alpha with the volatility correlation", f"{link.item():.2f}"
    decade = stocks.sel(time=slice("2006", "2015")).dropna("time", how="all").drop_vars("time")
    decade = decade[[name for name in decade if decade[name].notnull().all()]]
    rng = np.random.default_rng(0)
    shuffles = [decade.isel(time=rng.permutation(decade.sizes["time"])) for _ in range(100)]
    for name, data in (("as they are", decade), ("shuffled", xr.concat(shuffles, "draw"))):
        result = data.jmfa.coupling().assign(rho_mf=data.jmfa.spectrum(p=0, q=0).rho_mf)
        medians = result[["lam2_x", "rho", "rho_mf"]].median()
        rejected = f"p ≤ 0.05 in {(result.p_value <= 0.05).mean().item():.1%}"
        given = f"rho given in {result.rho.notnull().mean().item():.1%}"
        text = ", ".join(f"{n} {v.item():.4f}" for n, v in medians.items())
        yield f"{result.sizes['pair']} pairs of stocks, {name}", f"{text}; {rejected}; {given}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", xjmfa.XjmfaWarning)
    print_table(["Check", "Value"], [*binomials(), *fbm(), *cascades_and_noise(), *markets()])
