"""One module for each paper, found by itself. It defines `PAPER`."""
