"""Detectors behind one interface, and when to ask them."""
