"""Expressions: parsed, differentiated, evaluated and typeset. Nothing here knows of lifetimes."""
