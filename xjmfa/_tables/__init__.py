"""Reading users' files.

Bytes (``unpacking``) become a grid of text (``delimited``, ``workbook``). Its data rows and
headers are found (``layout``, ``headers``), its columns are chosen (``timeline``, ``selection``)
and parsed (``dates``, ``numbers``), and the series of all files are joined (``joining``).
"""

from xjmfa._tables.reading import read_series

__all__ = ["read_series"]
