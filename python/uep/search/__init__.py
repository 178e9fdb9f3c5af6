"""Finding signals in a band whose offsets, symbol rates and waveforms are unknown."""
