"""Jobs that cannot fit are refused before they run out of memory."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CHILD = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))

import numpy as np, xarray as xr, xjmfa
from tests.samples import noise

fine = xjmfa.orders(-10, 10, 0.02)
values = np.random.default_rng(0).random((10_000, 300))
market = xr.Dataset({f"s{k}": ("time", row) for k, row in enumerate(values)})
for call in (
    lambda: noise(2600, "ab").jmfa.bootstrap(p=fine, q=fine),
    lambda: market.jmfa.spectrum(),
    lambda: market.jmfa.spectrum(chunks="auto"),
    lambda: noise().jmfa.spectrum(pairs=[("a", "b")] * 50_000_001),
    lambda: noise().jmfa.spectrum(pairs=[("a", "b")] * 20_000_000),
):
    try:
        call()
    except xjmfa.XjmfaError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_huge_jobs_are_refused_under_a_cap_of_3_gib():
    child = subprocess.run(
        [sys.executable, "-c", CHILD],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
        capture_output=True,
        text=True,
    )
    assert child.returncode == 0, child.stderr
    advice = ["coarser grid", "Make it lazy", "labels of 49,995,000 pairs", *["Split the job"] * 2]
    for line, words in zip(child.stdout.splitlines(), advice, strict=True):
        assert words in line
