id: uep_recording_source
label: UEP Recording Source
category: '[UEP]/Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: format
    label: Format
    dtype: enum
    options: [None, "'cf32'", "'ci16'", "'ci8'", "'cu8'", "'cf32_be'", "'ci16_be'", "'wav'"]
    option_labels: [Find it, cf32 (GNU Radio), ci16 (UHD), ci8 (hackrf_transfer), cu8 (rtl_sdr),
        cf32 big-endian, ci16 big-endian, WAV]
-   id: sample_rate
    label: Sample Rate
    dtype: raw
    default: None
    hide: part
-   id: offset
    label: Offset (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if offset is None else 'none' }
-   id: frequency
    label: Frequency (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if frequency is None else 'none' }

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ len(path) > 0 }
- ${ sample_rate is None or sample_rate > 0 }

templates:
    imports: from gnuradio import uep
    make: uep.recording_source(${path}, format=${format}, sample_rate=${sample_rate}, offset=${offset}, frequency=${frequency})

documentation: |-
    Plays a recording once, as fast as its samples are taken: SigMF (either file of the pair, or the archive), two-channel WAV, raw samples, or a file from the File Meta Sink, gqrx, SDR++, SDR#, SDRangel, SatDump or RF Analyzer.

    Offset is where the signal lies in the recording; it comes out at 0 Hz. If the recording says where it was tuned, give the signal's Frequency instead. Sample Rate is needed only for that shift. None takes either from the metadata.

file_format: 1
