"""The accessor's methods on prices and measurements."""

from __future__ import annotations  # keeps the signatures short in help()

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal

import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._analyses.bootstrap import bootstrap
from xjmfa._analyses.dcca import dcca
from xjmfa._analyses.significance import significance
from xjmfa._analyses.spectrum import spectrum
from xjmfa._analyses.uniorder import uniorder
from xjmfa._prepare.returns import returns

Pairs = Iterable[tuple[Hashable, Hashable]]
Method = Literal["pf", "dfa", "dma"]
Cover = Literal["both", "start"]
Keep = Literal["chi", "all", "exponents"]
Chunks = Literal["auto"] | Mapping[Hashable, int]
Invalid = Literal["raise", "drop"]


def _arguments(scope: dict[str, Any]) -> dict[str, Any]:
    """A method's own arguments, with the data in place of ``self``."""
    return {"data": scope["self"]._data, **{k: v for k, v in scope.items() if k != "self"}}


class OnData:
    _data: xr.Dataset | xr.DataArray

    def returns(self, *, dim: Hashable | None = None, invalid: Invalid = "raise") -> Any:
        """Log returns, ln P(t) - ln P(t - 1), between each series' consecutive valid prices.

        The result is of the same type as the prices, and one step shorter. A return stands at the
        later of its two times, and is NaN where that price is missing.

        Parameters
        ----------
        dim
            The time dimension, as in :meth:`spectrum`.
        invalid
            A price that is zero, negative or infinite is an error; "drop" treats it as missing.

        Examples
        --------
        >>> xr.DataArray([1.0, 2.0, float("nan"), 1.0]).jmfa.returns().values.round(3)
        array([ 0.693,    nan, -0.693])
        """
        return returns(self._data, dim, invalid, absolute=False)

    def volatility(self, *, dim: Hashable | None = None, invalid: Invalid = "raise") -> Any:
        """The absolute values of :meth:`returns`, with the same arguments.

        Examples
        --------
        >>> xr.DataArray([1.0, 2.0, 1.0]).jmfa.volatility().values.round(3)
        array([0.693, 0.693])
        """
        return returns(self._data, dim, invalid, absolute=True)

    def spectrum(
        self,
        x: Hashable | None = None,
        y: Hashable | None = None,
        *,
        pairs: Pairs | None = None,
        dim: Hashable | None = None,
        across: Hashable | None = None,
        p: ArrayLike | None = None,
        q: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        window: int | str | None = None,
        step: int | str | None = None,
        method: Method = "pf",
        degree: int = 1,
        theta: float = 0.5,
        cover: Cover = "both",
        min_coverage: float = 0.6,
        keep: Keep = "chi",
        chunks: Chunks | None = None,
        progress: bool | None = None,
    ) -> xr.Dataset:
        """The joint multifractal spectrum, MF-X-PF(p, q), of each pair in each window.

        With m the mass in a box of s samples, chi(p, q, s) = sum m_x**(p/2) m_y**(q/2) grows as
        s**tau. alpha_x, alpha_y and f are slopes of sums weighted by those terms, and equal the
        Legendre transform of tau (Xie, Jiang, Gu, Xiong and Zhou, New J. Phys., 2015).

        Dask-backed data gives a lazy result. Dimensions other than time broadcast.

        Parameters
        ----------
        x, y
            The two series. With ``x`` alone, it is paired with each other one; with neither, all
            pairs are analysed.
        pairs
            A list of (x, y) instead. A series may be paired with itself.
        dim
            The time dimension. By default "time", else the only dimension of dates, else the only
            dimension.
        across
            The dimension along which the series lie, if they are not variables of a Dataset.
        p, q
            The orders, each by default -10 to 10 in steps of 0.5. See :func:`xjmfa.orders`.
        scales
            Box sizes in samples. By default three an octave, from 8 to an eighth of the window.
        window, step
            The length of a rolling window and the distance between two: a count of samples, or of
            Y, M, W, D, h, min or s, as in "10Y". The default step is a tenth of the window.
        method
            "pf" sums a measure, which cannot be negative. "dfa" and "dma" take signed series, and
            use the RMS of the detrended cumulative sum in place of m.
        degree
            For "dfa", the degree of the polynomial removed from each box.
        theta
            For "dma", the position of the moving average: 0 backward, 0.5 centred, 1 forward.
        cover
            Where the scale does not divide the length, cut boxes from "both" ends or from the
            "start" alone.
        min_coverage
            A rolling window in which a pair has less than this share of the usual number of
            observations gets NaN and status 1.
        keep
            "chi" keeps ``log_chi``. "all" adds the sums that :meth:`refit` needs. "exponents"
            keeps neither, and takes about a quarter of the space.
        chunks
            "auto" or sizes such as ``{"pair": 100, "window": 1}``: the result's chunks. Makes the
            result lazy whatever the data.
        progress
            Whether to show a bar. By default, for long work in a terminal or notebook.

        Returns
        -------
        xarray.Dataset
            ``tau``, ``alpha_x``, ``alpha_y``, ``f``, ``r2`` and ``tau_stderr`` on (pair, window,
            p, q); ``log_chi`` on those and scale; ``c20``, ``c02``, ``c11``, ``rho_mf``, ``n_obs``
            and ``status`` on (pair, window); ``n_empty`` on (pair, window, scale).

        Examples
        --------
        >>> import xjmfa
        >>> result = xjmfa.models.binomial(0.3, 0.4, 12).jmfa.spectrum()
        >>> round(result.tau.sel(p=2, q=2).item(), 6)  # -log2(0.3 * 0.4 + 0.7 * 0.6)
        0.888969
        """
        return spectrum(**_arguments(locals()))

    def uniorder(
        self,
        x: Hashable | None = None,
        y: Hashable | None = None,
        *,
        pairs: Pairs | None = None,
        dim: Hashable | None = None,
        across: Hashable | None = None,
        q: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        window: int | str | None = None,
        step: int | str | None = None,
        method: Method = "pf",
        degree: int = 1,
        theta: float = 0.5,
        cover: Cover = "both",
        min_coverage: float = 0.6,
        keep: Keep = "chi",
        chunks: Chunks | None = None,
        progress: bool | None = None,
    ) -> xr.Dataset:
        """The one-order spectrum, MF-X-PF(q), beside the ordinary spectrum of each series.

        The component "xy" is the diagonal p = q of :meth:`spectrum`, with
        alpha = (alpha_x + alpha_y) / 2. The components "x" and "y" sum m**q for one series, at the
        times that the pair shares. A single series is paired with itself.

        The arguments are those of :meth:`spectrum`. The cost is linear in the number of orders.

        Returns
        -------
        xarray.Dataset
            ``tau``, ``alpha``, ``f``, ``r2`` and ``tau_stderr`` on (pair, window, component, q);
            ``log_chi`` by scale, with ``mean_log`` and ``entropy`` under ``keep="all"``;
            ``n_empty``, ``n_obs`` and ``status``.

        Examples
        --------
        >>> import xjmfa
        >>> result = xjmfa.models.binomial(0.3, 0.4, 12).jmfa.uniorder()
        >>> result.tau.sel(q=2).values.ravel().round(3)
        array([0.889, 0.786, 0.943])
        """
        return uniorder(**_arguments(locals()))

    def dcca(
        self,
        x: Hashable | None = None,
        y: Hashable | None = None,
        *,
        covariance: Literal["abs", "signed", "pointwise"] = "abs",
        pairs: Pairs | None = None,
        dim: Hashable | None = None,
        across: Hashable | None = None,
        q: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        window: int | str | None = None,
        step: int | str | None = None,
        method: Literal["dfa", "dma"] = "dfa",
        degree: int = 1,
        theta: float = 0.5,
        cover: Cover = "both",
        min_coverage: float = 0.6,
        chunks: Chunks | None = None,
        progress: bool | None = None,
    ) -> xr.Dataset:
        """One-order detrended cross-correlation analysis of signed series: MF-X-DFA or MF-X-DMA.

        In each box, c is the mean product of the two series' residuals, and over the boxes
        M = mean(sign(c) |c|**(q/2)). Negative orders are unstable, because c can be near zero. This
        is not the diagonal of ``spectrum(method="dfa")``, which multiplies the two RMS values.

        Parameters
        ----------
        covariance
            "abs": the fluctuation is mean(|c|**(q/2))**(1/q). "signed" (MFCCA): it is
            sign(M) |M|**(1/q), and ``h`` is NaN where M changes sign. "pointwise": as "abs", with
            the mean absolute product for c. The other arguments are those of :meth:`spectrum`.

        Returns
        -------
        xarray.Dataset
            ``fluctuation`` and ``rho`` on (pair, window, q, scale); the slope ``h`` on (pair,
            window, q); ``n_empty``, ``n_obs`` and ``status``. ``rho`` is M over the root of the
            series' own moments: the DCCA coefficient at q = 2, and NaN for q <= 0.

        Examples
        --------
        >>> import xjmfa
        >>> noise = xjmfa.models.bivariate_fbm(2**14, 0.7, 0.7, 0.6, seed=1, increments=True)
        >>> result = noise.jmfa.dcca(q=[2])
        >>> round(result.h.item(), 1), round(result.rho.sel(scale=16).item(), 1)
        (0.7, 0.6)
        """
        return dcca(**_arguments(locals()))

    def significance(
        self,
        x: Hashable | None = None,
        y: Hashable | None = None,
        *,
        null: Literal["shuffle", "iaaft", "shift"] = "shuffle",
        n: int = 199,
        seed: int | None = None,
        pairs: Pairs | None = None,
        dim: Hashable | None = None,
        across: Hashable | None = None,
        p: ArrayLike | None = None,
        q: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        window: int | str | None = None,
        step: int | str | None = None,
        method: Method = "pf",
        degree: int = 1,
        theta: float = 0.5,
        cover: Cover = "both",
        min_coverage: float = 0.6,
        chunks: Chunks | None = None,
        progress: bool | None = None,
    ) -> xr.Dataset:
        """Test width_x, width_y, c20, c02 and c11 against surrogate data.

        Widths, c20 and c02 are tested towards stronger multifractality; c11 is two-sided. A p-value
        is (1 + count) / (n + 1), the count being the surrogates at least as extreme as the data.

        Parameters
        ----------
        null
            "shuffle" permutes both series together: does order in time matter? "iaaft" keeps the
            distributions and linear correlations: does anything nonlinear remain? On skewed values
            it raises many false alarms, above all for c11. "shift" rotates y against x: are the
            two coupled? It tests c11 alone.
        n
            The number of surrogates.
        seed
            Fixes the surrogates, whatever the chunks and scheduler. The attribute ``seed`` records
            it, also when none is given. The other arguments are those of :meth:`spectrum`.

        Returns
        -------
        xarray.Dataset
            ``observed``, ``null_mean``, ``null_std``, ``p_value`` and ``p_adjusted`` on (pair,
            window, statistic); ``n_obs`` and ``status``. ``p_adjusted`` controls each
            statistic's false discovery rate over all the pairs and windows of the call.

        Examples
        --------
        >>> import xjmfa
        >>> cascade = xjmfa.models.lognormal_cascade(2526, 0.06, 0.06, 0.7, seed=1)
        >>> cascade.jmfa.significance(n=99, seed=1).p_value.sel(statistic="c20").item()
        0.01
        """
        return significance(**_arguments(locals()))

    def bootstrap(
        self,
        x: Hashable | None = None,
        y: Hashable | None = None,
        *,
        n: int = 200,
        level: float = 0.9,
        seed: int | None = None,
        pairs: Pairs | None = None,
        dim: Hashable | None = None,
        across: Hashable | None = None,
        p: ArrayLike | None = None,
        q: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        window: int | str | None = None,
        step: int | str | None = None,
        method: Method = "pf",
        degree: int = 1,
        theta: float = 0.5,
        cover: Cover = "both",
        min_coverage: float = 0.6,
        keep: Keep = "chi",
        chunks: Chunks | None = None,
        progress: bool | None = None,
    ) -> xr.Dataset:
        """The spectrum with confidence intervals, from reweighting ten blocks of time.

        Each replicate keeps a random half of the blocks, as weights on the boxes that are the same
        at every scale and for both series. An interval is the estimate plus or minus Student's
        t(9) times the replicates' standard deviation. It shows sampling error but not the
        estimator's bias, and is too narrow at high orders.

        Parameters
        ----------
        n
            The number of replicates.
        level
            The nominal coverage.
        seed
            As in :meth:`significance`. The other arguments are those of :meth:`spectrum`.

        Returns
        -------
        xarray.Dataset
            The result of :meth:`spectrum`, plus ``NAME_low`` and ``NAME_high`` for tau, alpha_x,
            alpha_y, f, c20, c02 and c11. They are NaN if some half of the blocks cannot be fitted.

        Examples
        --------
        >>> import xjmfa
        >>> cascade = xjmfa.models.lognormal_cascade(2526, 0.06, 0.06, 0.7, seed=1)
        >>> cascade.jmfa.bootstrap(seed=1).c11_high.item() < 0
        True
        """
        return bootstrap(**_arguments(locals()))
