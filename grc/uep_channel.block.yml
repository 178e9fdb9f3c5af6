id: uep_channel
label: UEP Channel
category: '[UEP]/Waveform'
flags: [python]

parameters:
-   id: esn0_db
    label: Es/N0 (dB)
    dtype: real
    default: '10'
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: real
    default: '2'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: carrier_offset
    label: Carrier Offset (symbol rates)
    category: Oscillators
    dtype: real
    default: '0'
    hide: part
-   id: clock_offset_ppm
    label: Clock Offset (ppm)
    category: Oscillators
    dtype: real
    default: '0'
    hide: part
-   id: inverted
    label: Invert Spectrum
    category: Oscillators
    dtype: bool
    default: 'False'
    hide: part
-   id: phase_noise
    label: Linewidth (symbol rates)
    category: Oscillators
    dtype: real
    default: '0'
    hide: part
-   id: echo_db
    label: Echo (dB, or None)
    category: Propagation
    dtype: raw
    default: 'None'
    hide: part
-   id: echo_delay
    label: Echo Delay (symbols)
    category: Propagation
    dtype: real
    default: '1'
    hide: part
-   id: echo_phase
    label: Echo Phase (degrees)
    category: Propagation
    dtype: real
    default: '0'
    hide: part
-   id: fading_rate
    label: Doppler Shift (symbol rates)
    category: Propagation
    dtype: real
    default: '0'
    hide: part
-   id: rician_k
    label: Rician K
    category: Propagation
    dtype: real
    default: '4'
    hide: part
-   id: level_db
    label: Signal Level (dBFS)
    category: Front End
    dtype: real
    default: '-12'
    hide: part
-   id: dc_offset
    label: DC Offset
    category: Front End
    dtype: complex
    default: '0'
    hide: part
-   id: adc_bits
    label: ADC Bits (0 for none)
    category: Front End
    dtype: int
    default: '0'
    hide: part
-   id: slip_every
    label: Slip Every (samples)
    category: Front End
    dtype: int
    default: '0'
    hide: part
-   id: slip_samples
    label: Slip Samples
    category: Front End
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ esn0_db >= -100 }
- ${ 2 <= samples_per_symbol <= 10000 }
- ${ seed >= 0 }
- ${ abs(carrier_offset) <= samples_per_symbol / 2 }
- ${ 0 <= phase_noise <= 0.1 }
- ${ 0 <= fading_rate <= 0.1 }
- ${ adc_bits == 0 or 2 <= adc_bits <= 16 }
- ${ (slip_every == 0) == (slip_samples == 0) }

templates:
    imports: from gnuradio import uep
    make: |-
        uep.channel(${esn0_db}, ${samples_per_symbol}, seed=${seed}, impairments=uep.Impairments(
            carrier_offset=${carrier_offset},
            clock_offset_ppm=${clock_offset_ppm},
            inverted=${inverted},
            phase_noise=${phase_noise},
            echo_db=${echo_db},
            echo_delay=${echo_delay},
            echo_phase=${echo_phase},
            fading_rate=${fading_rate},
            rician_k=${rician_k},
            level_db=${level_db},
            dc_offset=${dc_offset},
            adc_bits=${adc_bits},
            slip_every=${slip_every},
            slip_samples=${slip_samples}))
    callbacks:
    - set_esn0_db(${esn0_db})

documentation: |-
    Adds Gaussian noise with true tails, and the faults of real radios, to the samples of UEP Modulator. Es/N0 is right only at that block's level, so change the level here and not before.

    Oscillators: carrier and clock offsets, an inverted spectrum, and phase noise of a Lorentzian linewidth.

    Propagation: one echo, whose power counts in Es, and flat fading. A Rician K of 0 is Rayleigh fading.

    Front End: the signal's RMS level, a DC spike, an ADC that rounds and clips at 1, and slips like a radio's overflows. A slip inserts Slip Samples zeros, or drops samples if that is negative.

    The same seed gives the same output.

file_format: 1
