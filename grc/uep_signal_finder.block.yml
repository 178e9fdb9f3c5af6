id: uep_signal_finder
label: UEP Signal Finder
category: '[UEP]/Link'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: 2e6
-   id: offset
    label: Nearest To (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if offset is None else 'none' }

inputs:
-   label: in
    domain: stream
    dtype: complex
-   {id: status, domain: message, optional: true}

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ sample_rate > 0 }
- ${ offset is None or 2 * abs(offset) <= sample_rate }

templates:
    imports: from gnuradio import uep
    make: uep.signal_finder(${sample_rate}, offset=${offset}, say=print)

documentation: |-
    Finds a signal in a band, as `uep rx` does, and gives it centred on 0 Hz. Put it before a UEP Receiver or Synchronizer: a tag tells that block the samples per symbol and the roll-off, in place of its own settings. What it finds goes to the console.

    It finds symbol rates from 1/100 to 1/2 of the Sample Rate, from Es/N0 0 dB. It holds the samples back while it searches, about 2 s at a time, so the start is not lost. Nothing comes out until it has found a signal.

    Nearest To: an offset from the middle of the band, to choose among several signals. None takes the strongest.

    Connect the receiver's status output to the status input, and it searches again whenever the signal is lost.

    Behind a UEP Radio Source, set that block's Offset to 0, so that the whole band is flat around its Frequency.

file_format: 1
