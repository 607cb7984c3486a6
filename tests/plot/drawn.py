"""What the tests of the plots share."""

import numpy as np

PERIODS = {"before": (None, "2000"), "after": ("2001", None)}


def edges(band):
    """The lower and upper edge of a filled band."""
    x, y = band.get_paths()[0].vertices.T
    return np.array([(y[x == at].min(), y[x == at].max()) for at in np.unique(x)]).T
