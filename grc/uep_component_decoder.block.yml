id: uep_component_decoder
label: UEP Component Decoder
category: '[UEP]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'ebch(64,18)'"

inputs:
-   label: soft
    domain: stream
    dtype: float

outputs:
-   label: info
    domain: stream
    dtype: byte
-   label: word
    domain: stream
    dtype: byte
    optional: true

asserts:
- ${ _files.parse_code(code).k > 0 }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: uep.component_decoder(_files.parse_code(${code}))

documentation: |-
    Decodes one code from soft values, log P(1)/P(0), as gr-digital's soft decoder gives them.

    Code is text in quotes, such as 'ebch(64,18)', or a level's: scheme.slots[0].levels[2].code.

    info is the information bits and word the code word, with one bit in each byte.

file_format: 1
