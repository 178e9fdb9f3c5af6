"""Shapes of constellation. Each module registers its own with `register_shape`."""
