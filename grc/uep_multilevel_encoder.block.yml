id: uep_multilevel_encoder
label: UEP Multilevel Encoder
category: '[UEP]/Coding'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme

inputs:
-   label: layer
    domain: stream
    dtype: byte
    multiplicity: ${ uep.load_scheme(scheme).layers }

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ uep.load_scheme(scheme).layers > 0 }

templates:
    imports: from gnuradio import uep
    make: uep.multilevel_encoder(${scheme})

documentation: |-
    Encodes each level and maps the labels to symbols of mean energy 1.

    There is one input for each layer, the most protected first, with one bit in each byte (as from Unpack K Bits). It ends when an input cannot fill another period.

    Scheme is the id of a UEP Scheme block, or a preset's name or a file's path in quotes.

file_format: 1
