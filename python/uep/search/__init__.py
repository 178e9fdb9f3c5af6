"""Finding signals in a band whose offsets, symbol rates and waveforms are unknown.

`controller` runs a search. It gives each `excerpt` of samples to `survey`, which finds plateaus in
the `spectrum`, estimates their `symbol_rates` and tries a receiver on them. `finder` is the block.
"""
