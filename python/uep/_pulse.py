"""The pulse that both ends of a link use unless they are told another."""

ROLLOFF = 0.2
