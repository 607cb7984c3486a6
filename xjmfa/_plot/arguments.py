"""The types and defaults of the plots' arguments."""

from collections.abc import Sequence
from typing import Any

Keyword = Any  # what goes to Matplotlib, which alone knows what it takes
Style = dict[str, Keyword]
Orders = Sequence[float] | Sequence[tuple[float, float]]

# With fewer effective boxes, alpha shows under three quarters of its true shift.
MIN_BOXES = 10


class Default(str):
    """A variable that the user did not name, for which a result's headline may stand in."""


WIDTH_X, RHO_MF = Default("width_x"), Default("rho_mf")
