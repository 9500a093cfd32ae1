# mypy: ignore-errors
# ruff: noqa
# fmt: off
"""Provisional constants of the learned appearance."""
from edgetrack.native import Scratch

D = dict(sat=2.0, sat0=8, flat=0, luma=16, colour=8, cap=224, like=16, span=1.1, cells=56, ring=1.4, surround=0.8,
  hist=0.03, rate=0.08, slow=0.003, mix=0.5, first=300, first_rate=0.5, others=12, big=5, shift=0.4,
  prior=0.1, shape_prior=0.005, aspect_prior=0.01, spread=0.35, shape_spread=1.0, scale_gain=0.2, aspect_gain=0.1, response=0.1, margin=27,
  a=0, b=0, c=0, d=0, e=0, f=0, g=0, h=0)
Knobs = type("Knobs", (Scratch,), {"__annotations__": dict.fromkeys(D, float), "__module__": __name__})
KNOBS = Knobs()
for _k, _v in D.items():
    setattr(KNOBS, _k, _v)
