import numpy as np

import xjmfa


def test_the_euro_rates_are_complete_and_credit_their_source():
    rates = xjmfa.datasets.euro_rates()
    assert list(rates) == ["USD", "JPY", "GBP", "CHF", "SEK", "NOK", "CAD", "AUD"]
    assert (rates.to_dataarray() > 0).all()
    assert (rates.time.diff("time") > np.timedelta64(0, "s")).all()
    assert rates.attrs["source"] == "European Central Bank"
    # The day on which the Swiss National Bank gave up its floor.
    assert rates.CHF.jmfa.volatility().idxmax() == np.datetime64("2015-01-15")
