"""Whole transmitters and receivers, the simulated link, the demo and the doctor."""
