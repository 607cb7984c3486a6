"""Sample data that comes with the package."""

from xjmfa.datasets._euro import euro_rates

__all__ = ["euro_rates"]
