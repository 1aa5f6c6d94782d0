"""The four papers and a user's manuscripts. Nothing below this package knows of any paper."""
