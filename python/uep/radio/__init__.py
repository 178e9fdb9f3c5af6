"""Any SoapySDR radio, with every setting checked and read back.

Radios and their drivers have habits that would spoil a link. These are handled for the user, and
what is particular to one driver is in its file in `drivers`.

- Drivers accept frequencies and gains that the radio lacks. So ranges and steps are checked first,
  and every setting is read back.
- A radio may grant another sample rate. The symbol rate is then kept, with a note; fewer than 2
  samples a symbol are refused.
- There is a spike at the oscillator's frequency. So the radio is tuned at least one symbol rate off
  centre, and the samples are shifted back. Below 4 samples a symbol that takes a digital mixer,
  which a USRP and a LimeSDR have. Other radios then stay on centre, with a note. A USRP's mixer
  is always used, since its filter may droop away from the centre.
- Drivers drop most device arguments without a word. So each is passed on by its own call and read
  back, or else gets a note.
- Drivers' queues are counted in buffers, and so last anything from 8 ms to 4 s. They are sized in
  time here.
- Drivers share a total gain badly among the stages, so each stage is set here, the amplifier last.
  SoapyHackRF obeys `AMP` and `bias_tx` only while it streams, so they are set again at each start.
- SoapyHackRF repeats or misplaces samples around the end of a buffer. So no call crosses one, and
  no buffer is held.
- Some radios wrap samples beyond full scale. The modulator stays below it.
- A transmitter loses its first buffers, and its last at a stop. So silence is sent first, and
  afterwards until the last sample has been radiated.
- An unplugged radio may stall, throw, abort or feign success. Each is noticed within about 3 s.

The blocks call SoapySDR directly, because gr-soapy hides what a driver returns.
"""

from .blocks import radio_sink, radio_source

__all__ = ["radio_sink", "radio_source"]
