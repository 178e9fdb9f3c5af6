"""Samples in files and pipes: SigMF, WAV, raw, and other programs' formats.

A recording is known by its header, whatever its name. Raw samples are known by their extension, or
else by their bytes; on a pipe, by the first 16 kB, and otherwise they count as cf32. The sample
rate and the frequency come from the header, or else from the name (see `file_names`). A WAV file's
frequency is in its `auxi` chunk, and a File Meta Sink's in `rx_freq`.

Damaged recordings are read as far as they can be:

- Of one that is cut short, or whose writer was killed, what is there is read.
- A WAV file whose size has wrapped at 4 GiB, or is an old one, is read whole.
- If a WAV file calls floats PCM, or has signed bytes, the samples are read as what they are,
  with a note.
- Raw samples need a format if their name does not give one and they are so loud that their bytes
  look random.
- If packets are lost, the likely other formats are tried on the first 2,097,152 samples, and the
  error names one that gives a clearly better signal.

Of an archive with several recordings the first is read, and checksums are not verified. The tests
build other programs' files from each format's layout, but the File Meta Sink writes its own.
"""

from .reading import recording_source
from .writing import recording_sink

__all__ = ["recording_sink", "recording_source"]
