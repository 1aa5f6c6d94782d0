"""What each paper's tables and figures are. Nothing below this package knows of any paper."""
