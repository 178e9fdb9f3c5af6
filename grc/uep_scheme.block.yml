id: uep_scheme
label: UEP Scheme
category: '[UEP]'
flags: [show_id, python]

parameters:
-   id: preset
    label: Preset
    dtype: enum
    default: psk8-block
    options:
    - broadcast-2
    - broadcast-3
    - ldm
    - luep-14-7
    - mobile-2
    - mobile-3
    - mobile-fixed
    - pscm-2-2-2
    - psk8-block
    - psk8-block-a22.5
    - psk8-hybrid1
    - psk8-hybrid1-a40
    - psk8-hybrid1-conv
    - psk8-hybrid2-a30
    - psk8-ungerboeck
    - qam16-block
    - qam16-block-3bit
    - qam16-hybrid1
    - qam16-hybrid2
    - qam64-block
    - qam64-hybrid1
    - scm-2-2
    - tdcm-2-2
    - file
-   id: path
    label: Scheme File
    dtype: file_open
    hide: ${ 'none' if preset == 'file' else 'all' }

value: ${ _files.load_scheme(path if preset == 'file' else preset) }

asserts:
- ${ preset != 'file' or _files.load_scheme(path).layers > 0 }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    var_make: self.${id} = ${id} = _files.load_scheme(${ path if preset == 'file' else repr(str(preset)) })

documentation: |-
    A scheme that the other UEP blocks share: give this block the id "scheme", which is what they expect, or type its id into their Scheme field. Their ports follow its layers.

    Choose a preset, or "file" for a TOML scheme file. A relative path starts at the flowgraph's folder. `uep schemes` describes the presets, `uep info NAME --toml` prints one to edit, and `uep design` writes one to order.

    Other blocks' fields may use it too: scheme.layers, scheme.bits_per_symbol, scheme.layer_rates[0].

file_format: 1
