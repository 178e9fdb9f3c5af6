"""The papers' figures, tables and quoted numbers, computed again."""
