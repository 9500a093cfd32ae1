"""Fitting, the accuracy gate and benchmarks. Not installed: run `python -m lab` in a checkout."""
