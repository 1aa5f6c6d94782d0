"""Which model, system, unit and data a printed row was computed with."""
