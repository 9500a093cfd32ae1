"""The frame loop and what surrounds it."""
