"""Which numbers in a printed table are right, and why the others are wrong.

The entry points are `tables` (a file's tables of fits, with their data files), `fits` (one such
table), `values` (any other table), `claims` and `equations`. A table of fits passes through three
sub-packages, each of which imports only those before it:

- `reading` finds which number is which model's estimate or statistic;
- `identify` finds the model, the unit of time and the parameterisation behind each row;
- `explain` gives each number its verdict, its causes and its severity.

They share the types in `printed`, `quantities`, `conventions`, `causes`, `verdicts` and
`fit_tables`. `causes` lists every cause, and says how to add one.
"""
