"""Recomputes the figures, tables and quoted numbers of the four papers in docs/papers.md."""
