"""Users' files -> series.

sources    a path -> named bytes, unpacked
text, workbook    bytes -> a Grid of cells
layout     a Grid -> its header, its rows of data and their times
columns    which columns are series, and their names
numbers, dates    one column of cells -> values, by a format that fits all of it
table      those steps in order;  read: files of any kind, joined
"""
