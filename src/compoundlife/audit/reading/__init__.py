"""From a file to tables of fits.

`files` leads the reading. `layout`, for cells, and `plaintext`, for text, find blocks of rows under
one header. `joining` merges the blocks of one data set, and `rows` says whose each number is.
"""
