id: uep_synchronizer
label: UEP Synchronizer
category: '[UEP]/Waveform'
flags: [python]

parameters:
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: real
    default: '2'
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.2'
    hide: part

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: symbols
    domain: stream
    dtype: complex
-   id: status
    domain: message
    optional: true

asserts:
- ${ 2 <= samples_per_symbol <= 10000 }
- ${ 0.05 <= rolloff <= 1 }

templates:
    imports: from gnuradio import uep
    make: uep.synchronizer(${samples_per_symbol}, rolloff=${rolloff})

documentation: |-
    Finds the frames of UEP Modulator, of any scheme, and gives their payload symbols, equalised and at unit energy. Without a signal it gives nothing.

    It needs no filter, AGC or DC blocker in front. The signal must be within a quarter of the symbol rate of 0 Hz; its spectrum may be inverted.

    Each frame's first symbol has the tags "n0", which the decoders follow, and "frame". In fading, the tag "reliability" tells the decoders how much to trust each symbol. The status port gives a dictionary of lock, Es/N0, level, offsets and frame counts, when lock changes and otherwise ten times a second.

file_format: 1
