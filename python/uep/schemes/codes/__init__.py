"""Families of codes. Each module registers its own with `register_code`."""
