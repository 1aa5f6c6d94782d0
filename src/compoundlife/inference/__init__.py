"""How far a fit can be trusted: intervals and tests."""
