import re

import numpy as np
import pandas as pd
import pytest

import xjmfa
from tests.samples import SMALL, noise, quiet

pytestmark = quiet
PERIODS = {"calm": (None, "2000"), "R&D_1": ("2001", None)}
FIELDS = xjmfa.models.quadrant_cascade([0.1, 0.2, 0.3, 0.4], [0.3, 0.15, 0.35, 0.2], 6)


def test_a_coupling_has_its_limits_beside_each_value():
    result = noise(800).jmfa.coupling(periods=PERIODS, level=0.95)
    table = result.jmfa.table()
    assert table.index.names == ["Pair", "Period"]
    row, cell = table.loc["a vs c", "R&D_1"], result.sel(pair="a vs c", window="R&D_1")
    assert row.iloc[:5].to_dict() == {
        "From": "2001-01-01",
        "To": "2002-03-10",
        "Intermittency x": cell.lam2_x.item(),
        "Intermittency x, lower 95%": cell.lam2_x_low.item(),
        "Intermittency x, upper 95%": cell.lam2_x_high.item(),
    }
    assert row["Observations"] == 434
    pd.testing.assert_frame_equal(result.chunk(pair=1).jmfa.table(), table)


def test_digits_write_a_value_and_its_interval_as_one():
    result = noise(names="ab").jmfa.coupling()
    values = {"rho": 0.846, "rho_low": -0.001, "rho_high": 0.9, "p_value": 1.1e-9, "lam_xy": np.nan}
    result = result.assign({n: result[n].copy(data=[[v]]) for n, v in values.items()})
    assert result.jmfa.table("rho", "p_value", "lam_xy", digits=2).iloc[0].to_dict() == {
        "Cascade correlation [90%]": "0.85 [0.00, 0.90]",
        "p-value": "1.1e-09",
        "Joint intermittency [90%]": "",
    }


def test_dcca_gives_its_exponents_and_its_coefficient_by_scale():
    result = noise(names="ab", signed=True).jmfa.dcca(scales=[8, 12, 16, 32, 64], level=0.9)
    at_2, row = result.sel(q=2).squeeze(), result.jmfa.table().iloc[0]
    assert row["h(2) y"] == at_2.h_y
    assert row["DCCA rho at scale 16, upper 90%"] == at_2.rho_high.sel(scale=16)
    chosen = result.sel(scale=[12, 32]).jmfa.table(digits=2).filter(like="rho")
    assert list(chosen) == [f"DCCA rho at scale {scale} [90%]" for scale in (12, 32)]
    long = result.sel(q=2).jmfa.table("rho", "rho_p_value")
    np.testing.assert_array_equal(long["p-value"], at_2.rho_p_value)
    assert long.index.get_level_values("Scale").tolist() == [8, 12, 16, 32, 64]


def test_a_selected_order_gives_its_exponents_and_no_width():
    result = noise().jmfa.spectrum(**SMALL).sel(p=5, q=2)
    table = result.jmfa.table()
    np.testing.assert_array_equal(table["alpha x"], result.alpha_x.squeeze())
    assert table.index[0] == ("a vs b", 5, 2)
    assert "Width x" not in table


def test_stations_keep_their_places_and_cells_their_labels():
    rain = noise().to_dataarray("station").assign_coords(lat=("station", [10.0, 20.0, 30.0]))
    result = rain.expand_dims(model_run=[1, 2]).jmfa.coupling(across="station")
    table = result.jmfa.table()
    assert table.index.names == ["model run", "Pair"]
    assert table.loc[(2, "a vs c"), ["lat x", "lat y"]].tolist() == [10, 30]
    stacked = result.stack(cell=["model_run", "pair"]).jmfa.table()
    pd.testing.assert_frame_equal(stacked, table, check_like=True)


@pytest.mark.parametrize(
    ("make", "rows", "heading"),
    [
        (lambda d: d.jmfa.coupling(periods=PERIODS), 6, "Cascade correlation"),
        (lambda d: d.jmfa.coupling().isel(pair=0, window=0), 1, "Joint intermittency"),
        (lambda d: d.jmfa.spectrum(**SMALL, window=300, step=300), 6, "Width x"),
        (lambda d: d.jmfa.spectrum(**SMALL).jmfa.summary(), 3, "c11"),
        (lambda d: d.jmfa.spectrum(**SMALL).jmfa.scaling_range(), 3, "Smallest scale"),
        (lambda d: d.jmfa.bootstrap(**SMALL, n=3, seed=0), 3, "Width y, lower 90%"),
        (lambda d: d.jmfa.uniorder(), 9, "Width"),
        (lambda d: d.jmfa.dcca(q=[2]), 3, "DCCA rho at scale 8"),
        (lambda d: d[list(d)[:1]].jmfa.dcca(), 1, "Distance of h(2) from 0.5"),
        (lambda d: d.jmfa.dcca(scales=[8, 16, 32, 64]).jmfa.multiscale(4), 6, "Largest scale"),
        (lambda d: d.jmfa.significance(**SMALL, n=3, seed=0), 15, "Adjusted p-value"),
        (lambda _: FIELDS.jmfa.spectrum(**SMALL, dim=["row", "column"]), 1, "Width x"),
        (lambda _: xjmfa.models.binomial_spectrum(0.3, 0.4), 1, "Width x"),
    ],
)
def test_every_kind_of_result_has_a_table_that_latex_can_set(make, rows, heading):
    result = make(noise(names=["S&P_500", "US$", "50%"]))
    table = result.jmfa.table()
    assert len(table) == rows
    assert heading in table
    assert table.index.is_unique
    for latex in (table.to_latex(escape=True), result.jmfa.table(digits=2).to_latex(escape=True)):
        assert latex.isascii()
        assert not re.search(r"(?<!\\)[_%$]|status|series|00:00", latex)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda r: r.jmfa.table("rho", "nope"), "no 'nope'"),
        (lambda r: r.jmfa.table(["rho"]), "name of a variable"),
        (lambda r: r.jmfa.table(digits=-1), "`digits=`"),
        (lambda r: r[["status"]].jmfa.table(), "Name the variables"),
        (lambda _: noise().jmfa.table(), "result of an analysis"),
    ],
)
def test_what_has_no_table_says_why(call, cause):
    with pytest.raises(xjmfa.XjmfaError, match=cause):
        call(noise().jmfa.coupling())
