id: uep_multistage_decoder
label: UEP Multistage Decoder
category: '[UEP]/Coding'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
-   id: layers
    label: Last Layer (0 = all)
    dtype: int
    default: '0'
    hide: ${ 'none' if layers else 'part' }
-   id: n0
    label: N0
    dtype: real
    default: '0.1'
-   id: metric
    label: Metric
    dtype: enum
    options: [exact, max-log, projection]
    option_labels: [Exact, Max-log, Projection]
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
- {label: layer 1, domain: stream, dtype: byte}
- {label: layer 2, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 2 }'}
- {label: layer 3, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 3 }'}
- {label: layer 4, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 4 }'}
- {label: layer 5, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 5 }'}
- {label: layer 6, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 6 }'}
- {label: layer 7, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 7 }'}
- {label: layer 8, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 8 }'}
- {label: layer 9, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 9 }'}
- {label: layer 10, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 10 }'}
- {label: layer 11, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 11 }'}
- {label: layer 12, domain: stream, dtype: byte, hide: '${ (layers or _files.load_scheme(scheme).layers) < 12 }'}

asserts:
- ${ 0 <= n0 < float('inf') }
- ${ 0 <= layers <= _files.load_scheme(scheme).layers }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: uep.multistage_decoder(_files.load_scheme(${scheme}), ${n0}, layers=${layers} or None, metric='${metric}')
    callbacks:
    - set_n0(${n0})

documentation: |-
    Demaps each level given the earlier decisions, and decodes it. The symbols must begin at the start of a period.

    There is one output for each layer up to Last Layer, with one bit in each byte. Levels that only later layers need are not run.

    N0 is the complex noise variance, not in dB: 10**(-Es/N0 / 10). An "n0" tag, such as the AWGN block and the synchroniser send, overrides it.

    Scheme is the id of a UEP Scheme block, or a preset's name or a file's path in quotes.

file_format: 1
