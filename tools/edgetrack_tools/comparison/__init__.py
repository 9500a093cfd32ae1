"""The parts of `edgetrack compare`."""
