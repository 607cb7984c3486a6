"""The package's error and warning.

A message writes an argument in backticks, as `name=` or `name=value`, and users' own text with
``repr``. The command line relies on both to turn arguments into flags.
"""


class XjmfaError(ValueError):
    """Input that cannot be analysed. The message names the cause and the remedy."""

    __module__ = "xjmfa"


class XjmfaWarning(UserWarning):
    """The analysis ran, but its result needs care."""

    __module__ = "xjmfa"
