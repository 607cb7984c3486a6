"""``ds.jmfa``: full signatures and docstrings, no state, and each method hands on in a line."""

import xarray as xr

from xjmfa._accessor.on_data import OnData
from xjmfa._accessor.on_results import OnResults


@xr.register_dataset_accessor("jmfa")
@xr.register_dataarray_accessor("jmfa")
class JmfaAccessor(OnData, OnResults):
    """Joint multifractal analysis.

    On data: ``returns``, ``volatility``, ``spectrum``, ``uniorder``, ``dcca``, ``significance``
    and ``bootstrap``. On their results: ``summary``, ``legendre``, ``refit``, ``scaling_range``,
    ``save`` and ``plot``.
    """

    def __init__(self, data: xr.Dataset | xr.DataArray) -> None:
        self._data = data
