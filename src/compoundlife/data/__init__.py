"""`SurvivalData`, and how it is read from a user's file.

`files` leads the reading: `layout` finds the header, `roles` says which column is which,
`screening` looks over the rest, and `observations` turns the chosen cells into the data.
"""
