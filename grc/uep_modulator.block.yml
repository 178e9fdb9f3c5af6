id: uep_modulator
label: UEP Modulator
category: '[UEP]/Waveform'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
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
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ _files.load_scheme(scheme).layers > 0 }
- ${ 2 <= samples_per_symbol <= 10000 }
- ${ 0.05 <= rolloff <= 1 }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: uep.modulator(_files.load_scheme(${scheme}), ${samples_per_symbol}, rolloff=${rolloff})

documentation: |-
    Puts payload symbols, as from UEP Multilevel Encoder, into frames with a preamble, a header and pilots, scrambles them, and shapes them with a root-raised-cosine pulse.

    Samples per Symbol is the sample rate over the symbol rate, and need not be whole. The samples have an RMS of -12 dB full scale, or less if the scheme's peaks need the room, and their magnitude stays below 1. When the input ends, the last frame is filled up and sent.

    Scheme is the id of a UEP Scheme block, or a preset's name or a file's path in quotes.

file_format: 1
