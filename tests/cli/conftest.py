import numpy as np
import pytest

from tests.samples import noise
from xjmfa._cli.app import main

PRICES = np.exp(noise(800, signed=True).cumsum("time") / 100).assign_coords(time=noise(800).time)
ANALYZE = ["analyze", "prices.csv", "-o", "out.nc"]
SMALL = [*ANALYZE, "--orders=-2:2:2"]
GRID = {"p": [-2, 0, 2], "q": [-2, 0, 2]}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside prices.csv, check its exit code, and return what it printed."""
    monkeypatch.chdir(tmp_path)
    PRICES.to_dataframe().to_csv("prices.csv")

    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as caught:
            main([str(argument) for argument in arguments])
        printed = "".join(capsys.readouterr())
        assert caught.value.code == code, printed
        return printed

    return run
