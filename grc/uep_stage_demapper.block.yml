id: uep_stage_demapper
label: UEP Stage Demapper
category: '[UEP]/Coding'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
-   id: level
    label: Level
    dtype: int
    default: '1'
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
- {label: word 1, domain: stream, dtype: byte, hide: '${ level <= 1 }'}
- {label: word 2, domain: stream, dtype: byte, hide: '${ level <= 2 }'}
- {label: word 3, domain: stream, dtype: byte, hide: '${ level <= 3 }'}
- {label: word 4, domain: stream, dtype: byte, hide: '${ level <= 4 }'}
- {label: word 5, domain: stream, dtype: byte, hide: '${ level <= 5 }'}
- {label: word 6, domain: stream, dtype: byte, hide: '${ level <= 6 }'}
- {label: word 7, domain: stream, dtype: byte, hide: '${ level <= 7 }'}
- {label: word 8, domain: stream, dtype: byte, hide: '${ level <= 8 }'}
- {label: word 9, domain: stream, dtype: byte, hide: '${ level <= 9 }'}
- {label: word 10, domain: stream, dtype: byte, hide: '${ level <= 10 }'}
- {label: word 11, domain: stream, dtype: byte, hide: '${ level <= 11 }'}

outputs:
-   label: soft
    domain: stream
    dtype: float

asserts:
- ${ 0 <= n0 < float('inf') }
- ${ len(_files.load_scheme(scheme).slots) == 1 }
- ${ 1 <= level <= len(_files.load_scheme(scheme).slots[0].levels) }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: uep.stage_demapper(_files.load_scheme(${scheme}), ${level}, ${n0}, metric='${metric}')
    callbacks:
    - set_n0(${n0})

documentation: |-
    Soft values for one level, given the code words of all the levels before it, level 1 first.

    A soft value is log P(1)/P(0), as in gr-digital and gr-fec.

    N0 is the complex noise variance, not in dB: 10**(-Es/N0 / 10). An "n0" tag, such as the AWGN block and the synchroniser send, overrides it.

    Scheme is the id of a UEP Scheme block, or a preset's name or a file's path in quotes.

file_format: 1
