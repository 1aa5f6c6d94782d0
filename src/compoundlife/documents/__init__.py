"""Any file as text and grids of cells: CSV, workbooks, PDF, HTML, Word and LaTeX.

Nothing here knows what the cells mean. `data` reads lifetimes from them, and `audit.reading` reads
tables of fits.
"""
