"""Shapes of constellation. Each module registers its own with `SHAPES.built_in`."""
