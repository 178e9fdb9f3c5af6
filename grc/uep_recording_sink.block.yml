id: uep_recording_sink
label: UEP Recording Sink
category: '[UEP]/Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: signal.sigmf
-   id: format
    label: Samples
    dtype: enum
    options: [None, "'cf32'", "'ci16'", "'ci8'", "'cu8'"]
    option_labels: [By extension, cf32 (GNU Radio), ci16 (UHD), ci8 (hackrf_transfer), cu8 (rtl_sdr)]
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: symbol_rate
    label: Symbol Rate
    dtype: raw
    default: None
-   id: frequency
    label: Frequency (Hz)
    dtype: raw
    default: None
    hide: part

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ len(path) > 0 }
- ${ sample_rate > 0 }
- ${ symbol_rate is None or 0 < symbol_rate <= sample_rate / 2 }

templates:
    imports: from gnuradio import uep
    make: uep.recording_sink(${path}, format=${format}, sample_rate=${sample_rate}, symbol_rate=${symbol_rate}, frequency=${frequency})

documentation: |-
    Writes a recording, replacing any file of that name. The extension chooses SigMF (.sigmf, .sigmf-meta), WAV (.wav) or raw samples (.cf32, .ci16, .ci8, .cu8).

    SigMF also keeps Symbol Rate and Frequency, so that `uep rx --from FILE` needs no rates.

file_format: 1
