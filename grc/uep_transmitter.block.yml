id: uep_transmitter
label: UEP Transmitter
category: '[UEP]/Link'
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
-   id: files
    label: Files
    dtype: raw
    default: '[]'
-   id: picture
    label: Picture
    dtype: file_open
    default: ''
    hide: ${ 'none' if picture else 'part' }
-   id: picture_bytes
    label: Picture Bytes
    dtype: int
    default: '0'
    hide: ${ 'part' if picture else 'all' }
-   id: ports
    label: Other Layers
    dtype: enum
    default: stream
    options: [stream, pdu, none]
    option_labels: [Byte streams, PDUs, Idle]
-   id: repeat
    label: Passes
    dtype: real
    default: '1'
    hide: ${ 'none' if files or picture else 'part' }
-   id: sign
    label: Sign With
    dtype: file_open
    default: ''
    hide: ${ 'none' if sign else 'part' }
-   id: live
    label: With No Data
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: [Wait, Send idle fill]
    hide: part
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
    hide: part
-   {id: callsign, label: Call Sign, category: Station, dtype: string, default: '', hide: part}
-   {id: text, label: Text, category: Station, dtype: string, default: '', hide: part}
-   id: morse
    label: Morse
    category: Station
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: announce
    label: Announce
    category: Station
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If needed, Always, Never]
    hide: part
-   {id: repair_delay, label: Repair Delay (s), category: Streams, dtype: real, default: '0', hide: part}
-   {id: max_delay, label: Max Delay (s), category: Streams, dtype: real, default: '0', hide: part}
-   {id: idle_timeout, label: Idle Timeout (s), category: Streams, dtype: real, default: '0', hide: part}

inputs:
-   label: in
    domain: stream
    dtype: byte
    multiplicity: ${ _files.load_scheme(scheme).layers - len(list(filter(None, files))) }
    hide: ${ ports != 'stream' or bool(picture) or _files.load_scheme(scheme).layers - len(list(filter(None, files))) < 1 }
-   {id: layer1, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 1 or any(files[0:1]) }"}
-   {id: layer2, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 2 or any(files[1:2]) }"}
-   {id: layer3, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 3 or any(files[2:3]) }"}
-   {id: layer4, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 4 or any(files[3:4]) }"}
-   {id: layer5, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 5 or any(files[4:5]) }"}
-   {id: layer6, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 6 or any(files[5:6]) }"}
-   {id: layer7, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 7 or any(files[6:7]) }"}
-   {id: layer8, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 8 or any(files[7:8]) }"}
-   {id: layer9, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 9 or any(files[8:9]) }"}
-   {id: layer10, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 10 or any(files[9:10]) }"}
-   {id: layer11, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 11 or any(files[10:11]) }"}
-   {id: layer12, domain: message, optional: true, hide: "${ ports != 'pdu' or bool(picture) or _files.load_scheme(scheme).layers < 12 or any(files[11:12]) }"}

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ isinstance(files, (list, tuple)) }
- ${ len(files) <= _files.load_scheme(scheme).layers }
- ${ not (picture and any(files)) }
- ${ repeat == 0 or 1 <= repeat < 2**63 }
- ${ not picture or 0 <= picture_bytes <= 2**24 }
- ${ 2 <= samples_per_symbol <= 10000 }
- ${ 0.05 <= rolloff <= 1 }
- ${ 0 <= symbol_rate < float('inf') }
- ${ symbol_rate > 0 or not interleave.rstrip().endswith('s') or 'frame' in interleave }
- |-
    ${ # Interleave: write 200ms, 16 frames or off, within the depth that this scheme allows.
    interleave == 'off' or uep.modulator(_files.load_scheme(scheme), 2, waveform=waveform, interleave=interleave, symbol_rate=symbol_rate) }
- ${ callsign.isprintable() and len(callsign.encode()) <= 20 }
- ${ text.isprintable() and len(text.encode()) <= 64 }
- ${ announce != 'False' or not (text or callsign and not morse) }
- |-
    ${ # Morse needs a Symbol Rate, and a call sign that it can spell.
    not morse or uep.modulator(_files.load_scheme(scheme), 2, symbol_rate=symbol_rate).announce(callsign=callsign, morse=True) is not None }
- ${ min(repair_delay, max_delay, idle_timeout) >= 0 }
- |-
    ${ # Repair needs a Symbol Rate, and a delay of several frames.
    not repair_delay or picture or uep.transmitter(_files.load_scheme(scheme), 2, waveform=waveform, ports=['none' if any(files[n:n + 1]) else ports for n in range(_files.load_scheme(scheme).layers)], symbol_rate=symbol_rate, streaming=uep.Streaming(repair_delay=repair_delay)) }

templates:
    imports: |-
        from gnuradio import uep
        from gnuradio.uep.station.companion import Files as _Files; _files = _Files(${repr(id._param.parent_flowgraph.grc_file_path)}, ${repr(__import__('os').getcwd())}, globals())
    make: >-
        uep.transmitter(_files.load_scheme(${scheme}), ${samples_per_symbol},
        files=${files}, picture=${picture}, picture_bytes=${picture_bytes} or None,
        ports='${ports}', repeat=${repeat}, sign=${sign} or None, live=${live},
        rolloff=${rolloff}, waveform='${waveform}', interleave=${interleave}, symbol_rate=${symbol_rate},
        callsign=${callsign}, text=${text}, morse=${morse}, announce=${announce},
        streaming=uep.Streaming(repair_delay=${repair_delay} or None, max_delay=${max_delay} or None,
        idle_timeout=${idle_timeout} or None))

documentation: |-
    The whole transmitter: files, byte streams or PDUs in, and baseband samples out, at -12 dB full scale, or less if the scheme's peaks need the room.

    Scheme: the id of a UEP Scheme block, a preset's name in quotes, or the path of a scheme file.

    Files: a list whose Nth entry rides layer N, such as ['notice.txt', 'photo.jpg']. An entry can be a path, a list of paths, a folder to watch, a FIFO, 'udp://127.0.0.1:5000' to listen there, or None for no file.

    Picture: an image to spread over all layers, in place of files. Picture Bytes is about how much of it is sent; 0 for one bit a pixel.

    Other Layers: what the layers without a file take. Byte streams have one input each, in the order of their layers. PDUs hold up to 65,535 bytes; beyond 1 MiB waiting, they are dropped and counted.

    Passes: the files' air time, such as 1.3; 0 is for ever. What follows the first pass repairs losses.

    Sign With: the file of a secret key, from `uep keygen`.

    With No Data: idle fill keeps receivers locked, and needs a radio or a Throttle after this block to set the pace. Choose Wait when writing to a file.

    Waveform: the single carrier for a cable or a clear path, and OFDM where there are echoes. Receivers tell them apart by themselves.

    Interleave: spreads each code word over a time, such as 200ms, against fades, and adds as much delay. A time needs the Symbol Rate; a depth such as 16 frames does not. Receivers follow by themselves.

    Station: an announcement carries the scheme, the Call Sign and a Text of up to 64 bytes, every 2 s if the Symbol Rate is given. It is needed for all but a preset with no name. Morse also keys the call sign on a tone at the upper edge of the band.

    Streams: a Repair Delay, such as 1, adds an erasure code that turns 5% loss into less than 0.1%. Data that would wait longer than Max Delay is dropped; with 0 that is 2 s, for UDP and MPEG-TS only. A UDP input ends after Idle Timeout of silence, unless that is 0.

    The block ends when all its payloads have.

file_format: 1
