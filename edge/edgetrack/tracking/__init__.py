"""The life of a track, and the profiles. No I/O, no clock, no threads."""
