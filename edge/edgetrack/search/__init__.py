"""Where to look next? One strategy a file, ignorant of pixels."""
