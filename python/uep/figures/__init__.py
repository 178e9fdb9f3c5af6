"""Figures of logs and saved simulations, as `uep plot` draws them."""
