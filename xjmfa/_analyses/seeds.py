"""Seeds of the analyses that draw random numbers.

Each pair and window starts its own generator from the call's seed. Its numbers then depend on
neither chunks nor scheduler, nor on which other pairs and windows are in the call.
"""

import secrets

from xjmfa._arguments import check_whole

MAX_DRAWS = 1_000_000


def resolve_seed(seed: int | None) -> int:
    """The user's seed or a fresh one, small enough for a netCDF attribute."""
    return secrets.randbits(53) if seed is None else check_whole("seed", seed, 0, 2**63 - 1)
