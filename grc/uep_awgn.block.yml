id: uep_awgn
label: UEP AWGN
category: '[UEP]/Coding'
flags: [python]

parameters:
-   id: esn0_db
    label: Es/N0 (dB)
    dtype: real
    default: '10'
-   id: seed
    label: Seed
    dtype: int
    default: '0'

inputs:
-   label: in
    domain: stream
    dtype: complex

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ esn0_db >= -200 }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import uep
    make: uep.awgn(${esn0_db}, seed=${seed})
    callbacks:
    - set_esn0_db(${esn0_db})

documentation: |-
    Adds Gaussian noise with true tails to symbols of mean energy 1, at one sample a symbol. For samples of the waveform, use UEP Channel.

    It announces the noise variance in an "n0" tag, which the decoders follow. The same seed gives the same noise.

file_format: 1
