"""One module for each paper. Each defines `PAPER`, and `runner.select` finds it automatically."""
