"""The kinds of table and figure that papers share: the four, and one's own."""
