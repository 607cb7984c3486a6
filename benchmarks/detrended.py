"""The detrended methods against the packages MFDFA and fathon: pip install '.[peers]'."""

import os

os.environ["OMP_NUM_THREADS"] = "1"  # fathon's OpenMP reads this when it loads

import fathon
import numpy as np
from fathon.fathonUtils import toAggregated
from harness import best_time, one_thread, print_machine, print_table
from MFDFA import MFDFA

import xjmfa

Q = xjmfa.orders(-10, 10, 0.1)
SCALES = np.round(np.geomspace(10, 1000, 20)).astype(np.int64)
DATA = xjmfa.models.bivariate_fbm(10_084, 0.4, 0.6, 0.5, seed=0, increments=True)
X, Y = DATA.x.values, DATA.y.values


def mfdfa_twice(degree=1):
    return [MFDFA(series, SCALES, order=degree, q=Q)[1].T for series in (X, Y)]


def fathon_mfdcca():
    return fathon.MFDCCA(toAggregated(X), toAggregated(Y)).computeFlucVec(SCALES, Q, revSeg=True)[1]


def dcca(*names, **options):
    return DATA.jmfa.dcca(*names, **{"q": Q, "scales": SCALES, **options}).squeeze()


def two_order(*names, **options):
    return DATA.jmfa.spectrum(*names, p=Q, q=Q, scales=SCALES, method="dfa", **options).squeeze()


def agreement():
    kept = np.abs(Q) > 0.1  # MFDFA drops the others
    diagonal = np.einsum("iis->is", two_order("x", "x").log_chi.values)[kept]
    from_chi = np.exp((diagonal - np.log(len(X) / SCALES)) / Q[kept, None])
    pair = fathon.DCCA(toAggregated(X), toAggregated(Y))
    cases = {
        "dcca(x, x) and MFDFA": (dcca("x", "x").fluctuation[kept], mfdfa_twice()[0]),
        "the same, degree 2": (dcca("y", "y", degree=2).fluctuation[kept], mfdfa_twice(2)[1]),
        "the diagonal of spectrum(x, x) and MFDFA": (from_chi, mfdfa_twice()[0]),
        '"pointwise" and fathon\'s MFDCCA': (
            dcca(covariance="pointwise").fluctuation,
            fathon_mfdcca(),
        ),
        "rho at q = 2 and fathon's": (dcca(q=2).rho, pair.computeRho(SCALES, revSeg=True)[1]),
        'rho with cover="start"': (dcca(q=2, cover="start").rho, pair.computeRho(SCALES)[1]),
    }
    errors = {name: float(abs(ours / theirs - 1).max()) for name, (ours, theirs) in cases.items()}
    print_table(["Agreement", "Largest relative gap"], [[n, f"{e:.0e}"] for n, e in errors.items()])
    assert max(errors.values()) < 1e-8


def speed():
    ours, full = best_time(dcca, 20), best_time(two_order, 20)
    mfdfa, slow = best_time(mfdfa_twice, 10), best_time(fathon_mfdcca, 2)
    rows = [
        ["dcca()", f"{ours:.4f} s", "", ""],
        ["MFDFA on two series", f"{mfdfa:.4f} s", f"{mfdfa / ours:.1f} x dcca()", "at least 3"],
        ["fathon's MFDCCA", f"{slow:.2f} s", f"{slow / ours:.0f} x dcca()", "at least 200"],
        ["spectrum(), 201 x 201", f"{full:.4f} s", f"{full / mfdfa:.2f} x MFDFA", "at most 2"],
    ]
    print_table(["10,084 points, 201 orders, 20 scales", "Time", "Ratio", "Target"], rows)


if __name__ == "__main__":
    print_machine()
    with one_thread():
        agreement()
        speed()
