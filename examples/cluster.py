"""Every pair in every decade, on a Dask cluster

The result goes to an archive, block by block. Run it as ``cluster.py SCHEDULER_ADDRESS``; without
an address, two local processes stand in for the cluster.
"""

import sys
from pathlib import Path

from distributed import Client

import xjmfa

if __name__ == "__main__":  # worker processes import this file
    result = xjmfa.datasets.euro_rates().jmfa.coupling(input="prices", window="10Y", chunks="auto")

    local = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with Client(sys.argv[1]) if sys.argv[1:] else Client(**local):
        result.jmfa.save("euro.nc", overwrite=True)  # if this is cut off, run it again

    # The archive is on this machine's disk, so it is read here, outside the cluster.
    with xjmfa.open_result("euro.nc") as archive:
        print(archive.rho.median("window").to_series().nlargest(5))
        Path("figures").mkdir(exist_ok=True)
        archive.jmfa.plot.timeline("rho")[0].figure.savefig("figures/cluster.png", dpi=150)
