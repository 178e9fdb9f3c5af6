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
-   id: waveform
    label: Waveform
    dtype: enum
    default: single
    options: [single, ofdm, ofdm-long, ofdm-fast]
    option_labels: [Single carrier, OFDM, OFDM for long echoes, OFDM for fast fading]
-   id: interleave
    label: Interleave
    dtype: string
    default: 'off'
    hide: ${ 'part' if interleave == 'off' else 'none' }
-   id: symbol_rate
    label: Symbol Rate
    dtype: real
    default: '0'
    hide: ${ 'all' if interleave == 'off' else 'part' }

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
- ${ 0 <= symbol_rate < float('inf') }
- ${ symbol_rate > 0 or not interleave.rstrip().endswith('s') or 'frame' in interleave }
- |-
    ${ # Interleave: write 200ms, 16 frames or off, within the depth that this scheme allows.
    interleave == 'off' or uep.modulator(_files.load_scheme(scheme), 2, waveform=waveform, interleave=interleave, symbol_rate=symbol_rate) }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: uep.modulator(_files.load_scheme(${scheme}), ${samples_per_symbol}, rolloff=${rolloff}, waveform='${waveform}', interleave=${interleave}, symbol_rate=${symbol_rate})

documentation: |-
    Puts payload symbols, as from UEP Multilevel Encoder, into frames with a preamble, a header and pilots, scrambles them, and shapes them with a root-raised-cosine pulse.

    Samples per Symbol is the sample rate over the symbol rate, and need not be whole. The samples have an RMS of -12 dB full scale, or less if the scheme's peaks need the room, and their magnitude stays below 1. When the input ends, the last frame is filled up and sent.

    Waveform: the single carrier for a cable or a clear path, and OFDM where there are echoes. Receivers tell them apart by themselves.

    Interleave: spreads each code word over a time, such as 200ms, against fades, and adds as much delay. A time needs the Symbol Rate; a depth such as 16 frames does not. Receivers follow by themselves.

    Scheme is the id of a UEP Scheme block, or a preset's name or a file's path in quotes.

file_format: 1
