"""The ways to give a box its value, for the argument ``method=``.

A string, such as "dfa", stands for the class of that name with its defaults. The classes'
arguments are public; their methods serve the package, and may change.

>>> import xjmfa
>>> returns = xjmfa.datasets.euro_rates().jmfa.returns()
>>> returns.jmfa.spectrum("USD", "GBP", method=xjmfa.methods.DFA(degree=2)).attrs["degree"]
2
"""

from xjmfa.methods._dfa import DFA
from xjmfa.methods._dma import DMA
from xjmfa.methods._hxa import HXA
from xjmfa.methods._leaders import Leaders
from xjmfa.methods._pf import PF

__all__ = ["DFA", "DMA", "HXA", "PF", "Leaders"]
