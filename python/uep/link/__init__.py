"""Flowgraphs: the waveform, packets and payloads, radios and recordings."""
