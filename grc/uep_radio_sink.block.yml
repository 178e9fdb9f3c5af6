id: uep_radio_sink
label: UEP Radio Sink
category: '[UEP]/Link'
flags: [python, throttle]

parameters:
-   id: device
    label: Device
    dtype: string
    default: driver=virtual
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: '0'
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: 8e6
-   id: symbol_rate
    label: Symbol Rate
    dtype: real
    default: 1e6
-   id: gain
    label: Gain
    dtype: raw
    default: None
-   id: antenna
    label: Antenna
    dtype: string
    hide: ${ 'none' if antenna else 'part' }
-   id: offset
    label: Offset (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if offset is None else 'none' }
-   id: ppm
    label: Crystal Error (ppm)
    dtype: real
    default: '0'
    hide: ${ 'none' if ppm else 'part' }
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.2'
    hide: part

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 'driver' in device or device and '=' not in device.split(',')[0] }
- ${ frequency >= 0 }
- ${ sample_rate >= 2 * symbol_rate > 0 }
- ${ offset is None or 2 * abs(offset) <= sample_rate - (1 + rolloff) * symbol_rate }
- ${ abs(ppm) <= 1000 }
- ${ 0.05 <= rolloff <= 1 }
- ${ gain != 'auto' }

templates:
    imports: from gnuradio import uep
    make: |-
        uep.radio_sink(${device}, frequency=${frequency}, sample_rate=${sample_rate},
            symbol_rate=${symbol_rate}, gain=${gain}, antenna=${antenna}, offset=${offset},
            ppm=${ppm}, rolloff=${rolloff}, resample=True)
        self.${id}.supervise()
    callbacks:
    - set_frequency(${frequency})
    - set_gain(${gain})

documentation: |-
    Transmits a stream that is centred on 0 Hz through any SoapySDR radio, as `uep tx` does. When the stream ends, the block runs on until all of it has been radiated. You need a licence or a cable.

    Device is SoapySDR's arguments, such as driver=hackrf,serial=1234 or driver=uhd. driver=virtual needs no radio.

    Frequency is the signal's centre. Gain is a total in dB, stages such as 'VGA=20,AMP=0', or None for the lowest. Both can change while the flowgraph runs; a value that the radio lacks is refused with a message.

    If the radio grants another Sample Rate, the block resamples, so the flowgraph always runs at the rate given here. Offset is how far the signal lies above the radio's oscillator; None keeps the DC spike out of the signal.

    The settings as read back, and any warnings, go to the console. If the radio is lost, the program ends with a message and exit status 1.

file_format: 1
