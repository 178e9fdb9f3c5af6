id: uep_receiver
label: UEP Receiver
category: '[UEP]/Link'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: None
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: real
    default: '2'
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
    label: When Behind
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Wait, Drop (live)]
    hide: part
-   id: symbols
    label: Symbols Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.2'
    hide: part
-   id: symbol_rate
    label: Symbol Rate
    dtype: real
    default: '0'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex

outputs:
# GRC numbers hidden ports too, so without byte outputs the first port gives the symbols.
-   label: out
    domain: stream
    dtype: ${ 'byte' if streams else 'complex' }
    multiplicity: ${ (_files.load_scheme(scheme).layers if scheme else 0) if streams else 1 }
    hide: ${ not (streams or symbols) }
-   label: symbols
    domain: stream
    dtype: complex
    hide: ${ not (streams and symbols) }
-   {id: status, domain: message, optional: true}
-   {id: layer1, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 1 }"}
-   {id: layer2, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 2 }"}
-   {id: layer3, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 3 }"}
-   {id: layer4, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 4 }"}
-   {id: layer5, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 5 }"}
-   {id: layer6, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 6 }"}
-   {id: layer7, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 7 }"}
-   {id: layer8, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 8 }"}
-   {id: layer9, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 9 }"}
-   {id: layer10, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 10 }"}
-   {id: layer11, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 11 }"}
-   {id: layer12, domain: message, optional: true, hide: "${ not pdus or (_files.load_scheme(scheme).layers if scheme else 0) < 12 }"}

asserts:
- ${ bool(scheme) or not (streams or pdus) }
- ${ not scheme or _files.load_scheme(scheme).layers > 0 }
- ${ isinstance(pipes, dict) }
- ${ all(1 <= layer <= (_files.load_scheme(scheme).layers if scheme and _files.load_scheme(scheme).name in uep.preset_names() else 12) for layer in pipes) }
- ${ len(set(pipes.values())) == len(pipes) }
- ${ 2 <= samples_per_symbol <= 10000 }
- ${ 0.05 <= rolloff <= 1 }
- ${ 0 <= symbol_rate < float('inf') }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: >-
        uep.receiver(${samples_per_symbol}, _files.load_scheme_or_none(${scheme}),
        out_dir=${out_dir}, trust=${trust} or None, clear_unfinished=${clear_unfinished},
        streams=(_files.load_scheme(${scheme}).layers if ${streams} else 0), pipes=${pipes}, live=${live},
        symbols=${symbols}, rolloff=${rolloff}, symbol_rate=${symbol_rate})

documentation: |-
    The whole receiver: baseband samples in, and files, byte streams and PDUs out.

    Scheme: None receives any preset, and any scheme that its station announces. Otherwise the id of a UEP Scheme block, a preset's name in quotes, or the path of a scheme file. A scheme file is received beside the presets; a preset is received alone. Byte and PDU outputs need one, for the number of layers.

    Folder: files arrive as FOLDER/layerN/NAME, each only when whole and verified, and pictures as FOLDER/NAME.png. Leave it empty to keep nothing.

    Trust: a public key from `uep keygen`, or a file of them. The folder then takes only files that one of them has signed.

    Unfinished Files: they wait, hidden in the folder, for a later run to finish them.

    Byte Outputs: each layer's byte stream. A tag lost_bytes marks each gap. Connect unused ones to a Null Sink.

    Pipes: FIFOs, files or UDP addresses for streams, by layer, such as {1: 'audio.fifo', 2: 'udp://127.0.0.1:6002'}.

    When Behind: with a radio, choose Drop. A full pipe then drops bytes, so that a stalled reader does not cause overflows and a late one gets what is live. The queue for the disk grows from 2 to 16 MiB. Given the Symbol Rate, a receiver that cannot keep up gives up its upper layers first.

    The status output gives a dictionary with each layer's packets_ok, packets_lost and quality (the recent share of good packets). It also holds locked, esn0_db and the other figures of the Synchronizer.

    Symbols Output: the equalised symbols, for a constellation display.

    Symbol Rate is optional. With it, the status panel shows echoes in microseconds and the Doppler spread in hertz.

file_format: 1
