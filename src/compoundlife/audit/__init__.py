"""Which numbers in a printed table are right, and why the others are wrong."""
