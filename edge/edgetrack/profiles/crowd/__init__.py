"""Follows many targets through one mask, for the profiles `motion` and `colour`. Lengths are in its cells."""
