"""The model, the system, the unit of time and the parameterisation behind a printed row."""
