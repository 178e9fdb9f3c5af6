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
-   id: symbol_rate
    label: Symbol Rate (for us and Hz)
    dtype: real
    default: '2e6'
    hide: part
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
-   id: multipath
    label: Multipath (profile or us/dB)
    category: Propagation
    dtype: string
    default: ''
    hide: ${ 'none' if multipath else 'part' }
-   id: doppler
    label: Doppler (Hz)
    category: Propagation
    dtype: real
    default: '0'
    hide: ${ 'none' if doppler else 'part' }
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
    label: Flat Fading (symbol rates)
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
-   id: impulse_db
    label: Impulses (dB, or None)
    category: Interference
    dtype: raw
    default: 'None'
    hide: part
-   id: impulse_duty
    label: Impulse Duty
    category: Interference
    dtype: real
    default: '0.005'
    hide: part
-   id: impulse_length
    label: Impulse Length (us)
    category: Interference
    dtype: real
    default: '20'
    hide: part
-   id: tones
    label: Tones (Hz/dB)
    category: Interference
    dtype: string
    default: ''
    hide: part
-   id: amplifier_backoff_db
    label: Amplifier Back-off (dB, or None)
    category: Front End
    dtype: raw
    default: 'None'
    hide: part
-   id: amplifier_smoothness
    label: Amplifier Smoothness
    category: Front End
    dtype: real
    default: '2'
    hide: part
-   id: level_db
    label: Signal Level (dBFS)
    category: Front End
    dtype: real
    default: '-12'
    hide: part
-   id: iq_gain_db
    label: IQ Gain (dB)
    category: Front End
    dtype: real
    default: '0'
    hide: part
-   id: iq_phase
    label: IQ Phase (degrees)
    category: Front End
    dtype: real
    default: '0'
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
- ${ -100 <= esn0_db <= 300 or esn0_db == float('inf') }
- ${ 2 <= samples_per_symbol <= 10000 }
- ${ 0 <= seed < 2**64 }
- ${ abs(carrier_offset) <= samples_per_symbol / 2 }
- ${ 0 <= phase_noise <= 0.1 }
- ${ 0 <= fading_rate <= 0.1 }
- ${ 1 <= symbol_rate <= 1e10 }
- ${ 0 <= doppler <= symbol_rate / 10 }
- ${ 0 <= impulse_duty <= 1 }
- ${ impulse_db is None or abs(impulse_db) <= 100 }
- ${ 1e-3 <= impulse_length <= 1e7 }
- ${ echo_db is None or -100 <= echo_db <= 20 }
- ${ 0 <= echo_delay <= 1000 }
- ${ abs(echo_phase) <= 360 }
- ${ 0 <= rician_k <= 1e6 }
- ${ abs(clock_offset_ppm) <= 1e4 }
- ${ amplifier_backoff_db is None or -20 <= amplifier_backoff_db <= 100 }
- ${ 0.5 <= amplifier_smoothness <= 100 }
- ${ level_db is None or -150 <= level_db <= 100 }
- ${ abs(iq_gain_db) <= 20 }
- ${ abs(iq_phase) <= 90 }
- ${ abs(dc_offset) <= 1000 }
- ${ adc_bits == 0 or 2 <= adc_bits <= 16 }
- ${ 0 <= float(slip_every) <= 1e18 }
- ${ -1e18 <= float(slip_samples) <= min(1e7, 1000 * slip_every) }
- ${ (slip_every == 0) == (slip_samples == 0) }
- |-
    ${ # Multipath: write a profile such as tu6, or paths of -100 to 20 dB such as 0/0, 20/-10/rayleigh; Doppler needs one that fades.
    not multipath or uep.channel(0, samples_per_symbol, impairments=uep.Impairments(symbol_rate=symbol_rate, multipath=multipath, doppler=doppler)) }
- |-
    ${ # Tones: write tones inside the band, of -100 to 100 dB, such as 250k/0, -1M/10.
    not tones or uep.channel(0, samples_per_symbol, impairments=uep.Impairments(symbol_rate=symbol_rate, tones=tones)) }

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
            slip_samples=${slip_samples},
            symbol_rate=${symbol_rate},
            multipath=${multipath},
            doppler=${doppler},
            impulse_db=${impulse_db},
            impulse_duty=${impulse_duty},
            impulse_length=${impulse_length},
            tones=${tones},
            iq_gain_db=${iq_gain_db},
            iq_phase=${iq_phase},
            amplifier_backoff_db=${amplifier_backoff_db},
            amplifier_smoothness=${amplifier_smoothness}))
    # GRC would put "self." before a keyword that is also the ID of a variable.
    callbacks:
    - set_esn0_db(${esn0_db})
    - "set_impairments(**{'carrier_offset': ${carrier_offset}})"
    - "set_impairments(**{'inverted': ${inverted}})"
    - "set_impairments(**{'phase_noise': ${phase_noise}})"
    - "set_impairments(**{'echo_db': ${echo_db}})"
    - "set_impairments(**{'echo_delay': ${echo_delay}})"
    - "set_impairments(**{'echo_phase': ${echo_phase}})"
    - "set_impairments(**{'fading_rate': ${fading_rate}})"
    - "set_impairments(**{'rician_k': ${rician_k}})"
    - "set_impairments(**{'level_db': ${level_db}})"
    - "set_impairments(**{'dc_offset': ${dc_offset}})"
    - "set_impairments(**{'adc_bits': ${adc_bits}})"
    - "set_impairments(**{'symbol_rate': ${symbol_rate}})"
    - "set_impairments(**{'multipath': ${multipath}})"
    - "set_impairments(**{'doppler': ${doppler}})"
    - "set_impairments(**{'impulse_db': ${impulse_db}})"
    - "set_impairments(**{'impulse_duty': ${impulse_duty}})"
    - "set_impairments(**{'impulse_length': ${impulse_length}})"
    - "set_impairments(**{'tones': ${tones}})"
    - "set_impairments(**{'iq_gain_db': ${iq_gain_db}})"
    - "set_impairments(**{'iq_phase': ${iq_phase}})"
    - "set_impairments(**{'amplifier_backoff_db': ${amplifier_backoff_db}})"
    - "set_impairments(**{'amplifier_smoothness': ${amplifier_smoothness}})"

documentation: |-
    Adds Gaussian noise with true tails, and the faults of real radios, to the samples of UEP Modulator. Es/N0 is right only at that block's level, so change the level here and not before.

    Oscillators: carrier and clock offsets, an inverted spectrum, and phase noise of a Lorentzian linewidth.

    Propagation: Multipath is a profile (rayleigh, tu6, bu6, ht6, epa, eva, etu), or paths as microseconds/dB, such as 0/0, 20/-10/90deg, -3/-6/rayleigh. Doppler is how fast they fade: 40 Hz is 47 km/h at 915 MHz. Without paths it gives flat Rayleigh fading. Echo adds one steady path. Flat Fading fades the whole, and a Rician K of 0 makes it Rayleigh. Es is the mean over all paths.

    Interference: bursts of noise, and tones such as 250k/0, -1M/10. Their powers are relative to the signal's.

    Front End: the transmitter's amplifier (Rapp's model), the signal's RMS level, IQ imbalance, a DC spike, an ADC that rounds and clips at 1, and slips like a radio's overflows. A slip inserts Slip Samples zeros, or drops samples if that is negative.

    Es/N0 and every impairment but the clock offset and the slips can follow a slider.

    The same seed gives the same output.

file_format: 1
