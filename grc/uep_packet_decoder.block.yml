id: uep_packet_decoder
label: UEP Packet Decoder
category: '[UEP]/Link'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
-   id: layers
    label: Layers
    dtype: int
    default: '0'
    hide: ${ 'none' if layers else 'part' }
-   id: out_dir
    label: Folder
    dtype: string
    default: received
-   id: trust
    label: Trust
    dtype: file_open
    default: ''
    hide: ${ 'none' if trust else 'part' }
-   id: clear_unfinished
    label: Unfinished Files
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Go on with them, Clear at the start]
    hide: part
-   id: streams
    label: Byte Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', One a layer]
    hide: part
-   id: pdus
    label: PDU Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', One a layer]
    hide: part
-   id: pipes
    label: Pipes
    dtype: raw
    default: '{}'
    hide: part
-   id: live
    label: Full Pipe
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Wait, Drop bytes]
    hide: ${ 'none' if pipes else 'all' }

# Companion makes the ports before it checks Layers, so a huge value would hang it.
inputs:
-   label: bits
    domain: stream
    dtype: byte
    multiplicity: ${ min(layers, 12) or _files.load_scheme(scheme).layers }

outputs:
-   label: out
    domain: stream
    dtype: byte
    multiplicity: ${ (min(layers, 12) or _files.load_scheme(scheme).layers) if streams else 1 }
    hide: ${ not streams }
-   {id: status, domain: message, optional: true}
-   {id: layer1, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 1 }"}
-   {id: layer2, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 2 }"}
-   {id: layer3, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 3 }"}
-   {id: layer4, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 4 }"}
-   {id: layer5, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 5 }"}
-   {id: layer6, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 6 }"}
-   {id: layer7, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 7 }"}
-   {id: layer8, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 8 }"}
-   {id: layer9, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 9 }"}
-   {id: layer10, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 10 }"}
-   {id: layer11, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 11 }"}
-   {id: layer12, domain: message, optional: true, hide: "${ not pdus or (layers or _files.load_scheme(scheme).layers) < 12 }"}

asserts:
- ${ 0 <= layers <= _files.load_scheme(scheme).layers }
- ${ isinstance(pipes, dict) }
- ${ all(1 <= layer <= _files.load_scheme(scheme).layers for layer in pipes) }
- ${ len(set(pipes.values())) == len(pipes) }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: >-
        uep.packet_decoder(_files.load_scheme(${scheme}), layers=(${layers} or None),
        out_dir=${out_dir}, trust=${trust} or None, clear_unfinished=${clear_unfinished},
        streams=((${layers} or _files.load_scheme(${scheme}).layers) if ${streams} else 0), pipes=${pipes}, live=${live})

documentation: |-
    Checks the packets in the bits from the Multistage Decoder, so that what comes out is right or is counted lost. The bits must begin at the start of a frame.

    Scheme: the id of a UEP Scheme block, a preset's name in quotes, or the path of a scheme file.

    Layers: how many of the first layers to take; 0 for all.

    Folder: files arrive as FOLDER/layerN/NAME, each only when whole and verified, and pictures as FOLDER/NAME.png. Leave it empty to keep nothing.

    Trust: a public key from `uep keygen`, or a file of them. The folder then takes only files that one of them has signed.

    Unfinished Files: they wait, hidden in the folder, for a later run to finish them.

    Byte Outputs: each layer's byte stream. A tag lost_bytes marks each gap. Connect unused ones to a Null Sink.

    Pipes: FIFOs or files for byte streams, by layer, such as {1: 'audio.fifo'}. With a radio, let a full pipe drop bytes, so that a stalled reader does not cause overflows.

    The status output gives a dictionary with each layer's packets_ok, packets_lost and quality (the recent share of good packets).

file_format: 1
