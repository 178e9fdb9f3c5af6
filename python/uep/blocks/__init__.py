"""The GNU Radio blocks, and the hierarchical ones that are made of them."""
