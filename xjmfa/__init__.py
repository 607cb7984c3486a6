"""Joint multifractal analysis for xarray and Dask."""

from xjmfa._errors import XjmfaError, XjmfaWarning

__all__ = ["XjmfaError", "XjmfaWarning"]
