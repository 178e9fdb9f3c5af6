"""The default roll-off of the root-raised-cosine pulse, shared by transmitter and receiver."""

ROLLOFF = 0.2
