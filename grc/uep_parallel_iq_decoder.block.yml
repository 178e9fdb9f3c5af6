id: uep_parallel_iq_decoder
label: UEP Parallel I/Q Decoder
category: '[UEP]/Coding'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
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
-   label: info 1
    domain: stream
    dtype: byte
-   label: info 2
    domain: stream
    dtype: byte
-   label: word 1
    domain: stream
    dtype: byte
    optional: true
-   label: word 2
    domain: stream
    dtype: byte
    optional: true

asserts:
- ${ 0 <= n0 < float('inf') }
- ${ len(_files.load_scheme(scheme).slots) == 1 }
- ${ not _files.load_scheme(scheme).slots[0].depends_on(2) }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: uep.parallel_iq_decoder(_files.load_scheme(${scheme}), ${n0}, metric='${metric}')
    callbacks:
    - set_n0(${n0})

documentation: |-
    Decodes the first two levels side by side, each in a thread of its own. They must be independent, as block partitioning makes them.

    info 1 and info 2 are their information bits. word 1 and word 2 are their code words, for a Stage Demapper.

    N0 is the complex noise variance, not in dB: 10**(-Es/N0 / 10). An "n0" tag, such as the AWGN block and the synchroniser send, overrides it.

    Scheme is the id of a UEP Scheme block, or a preset's name or a file's path in quotes.

file_format: 1
