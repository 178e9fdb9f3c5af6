"""How many layers a scheme can have. GRC's blocks have a port for each."""

MAX_LAYERS = 12
