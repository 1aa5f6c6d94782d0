"""The verdict on each number of an identified row, with its causes and its severity."""
