"""Price files as people saved them, which cannot be redistributed. They need $XJMFA_DATA."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xjmfa


def test_every_listed_file_is_read_without_arguments(real_data):
    table = pd.read_csv(real_data / "files.tsv", sep="\t")
    for file, rows in table.groupby("file"):
        data = xjmfa.read_series(real_data / "files" / file)
        for row in rows.itertuples():
            (name,) = data if len(data) == 1 else [row.close_column.removeprefix("Close/")]
            series = data[name].dropna("time")
            assert len(series) == row.n_valid, file
            dates = np.array([row.first_date, row.last_date], "datetime64[D]")
            np.testing.assert_array_equal(series.time[[0, -1]], dates, file)
            expected = [row.first_close, row.last_close]
            assert series.values[[0, -1]] == pytest.approx(expected, rel=1e-15), file


def test_station_data_keeps_its_locations_and_calendar(real_data):
    path = real_data / "weather/ahccd_1950-2013.nc"
    xr.testing.assert_equal(xjmfa.read_series(path), xr.load_dataset(path).astype(float))
