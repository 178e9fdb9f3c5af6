"""Families of codes. Each module registers its own with `CODES.built_in`."""
