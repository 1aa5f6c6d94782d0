"""Expressions: parsed, differentiated, evaluated and typeset. Nothing here knows of lifetimes.

An expression has two forms. A tree (`syntax`) is the formula as it was written. A node (`graph`) is
its normal form, rewritten so as not to overflow or cancel; `translation` makes one from a tree.
"""
