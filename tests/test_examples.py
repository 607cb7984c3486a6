import ast
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import xjmfa
from tests.samples import quiet

pytestmark = quiet
EXAMPLES = Path(__file__).parents[1] / "examples"


def draw(name, arguments, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    return plt.imread(folder / "figures" / f"{name}.png")


@pytest.mark.parametrize(
    "name", sorted({path.stem for path in EXAMPLES.glob("*.py")} - {"cluster"})
)
def test_an_example_draws_its_figure(name, tmp_path, monkeypatch):
    assert draw(name, [], tmp_path, monkeypatch).std() > 0.05


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("paper", ["markets/wti_daily.csv", "markets/djia_nasdaq_1971_2011.csv"]),
        ("market", ["markets/dow30_1962_2015.csv"]),
        ("decade_windows", ["markets/wti_daily.csv", "markets/brent_daily.csv"]),
        ("rain_gauges", ["weather/ahccd_1950-2013.nc"]),
    ],
)
def test_an_example_takes_real_files(name, files, real_data, tmp_path, monkeypatch):
    assert draw(name, [real_data / file for file in files], tmp_path, monkeypatch).std() > 0.05


def test_the_cluster_example_writes_every_pair(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "cluster.py"], cwd=tmp_path, check=True)
    with xjmfa.open_result(tmp_path / "euro.nc") as result:
        assert (result.status == 0).sum() == 28 * 18
    assert plt.imread(tmp_path / "figures" / "cluster.png").std() > 0.05


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_is_short_and_has_a_title_for_the_gallery(path):
    source = path.read_text("utf-8")
    title, gap, *description = ast.get_docstring(ast.parse(source)).splitlines()
    assert len(title) < 60
    assert not gap
    assert description
    assert len(source.splitlines()) < 40
