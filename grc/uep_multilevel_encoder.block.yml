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
- {label: layer 1, domain: stream, dtype: byte}
- {label: layer 2, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 2 }'}
- {label: layer 3, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 3 }'}
- {label: layer 4, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 4 }'}
- {label: layer 5, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 5 }'}
- {label: layer 6, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 6 }'}
- {label: layer 7, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 7 }'}
- {label: layer 8, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 8 }'}
- {label: layer 9, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 9 }'}
- {label: layer 10, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 10 }'}
- {label: layer 11, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 11 }'}
- {label: layer 12, domain: stream, dtype: byte, hide: '${ _files.load_scheme(scheme).layers < 12 }'}

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ _files.load_scheme(scheme).layers > 0 }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: uep.multilevel_encoder(_files.load_scheme(${scheme}))

documentation: |-
    Encodes each level and maps the labels to symbols of mean energy 1.

    There is one input for each layer, the most protected first, with one bit in each byte (as from Unpack K Bits). It ends when an input cannot fill another period.

    Scheme is the id of a UEP Scheme block, or a preset's name or a file's path in quotes.

file_format: 1
