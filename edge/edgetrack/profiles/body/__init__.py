"""The parts of the profile `body`."""
