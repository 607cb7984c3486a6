"""Results -> figures. Matplotlib is imported on first use."""

import xarray as xr


class Plots:
    def __init__(self, result: xr.Dataset | xr.DataArray) -> None:
        self._result = result
