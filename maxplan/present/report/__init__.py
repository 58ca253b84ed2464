"""The report: one HTML file that holds the other answers."""
