"""Any file as text and grids of cells: CSV, workbooks, PDF, HTML, Word and LaTeX."""
