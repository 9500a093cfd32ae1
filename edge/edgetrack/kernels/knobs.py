# mypy: ignore-errors
# ruff: noqa
# fmt: off
"""Provisional constants of the learned appearance."""
from edgetrack.native import Scratch

D = dict(sat=2.0, sat0=8, flat=0, luma=16, colour=8, cap=224, like=16, span=1.1, cells=56, ring=1.4, surround=0.9,
  hist=0.03, rate=0.06, slow=0.003, mix=0.4, first=300, first_rate=0.5, others=12, big=5, shift=0.4,
  prior=0.1, shape_prior=0.005, aspect_prior=0.01, spread=0.4, shape_spread=0.4, scale_gain=0.2, aspect_gain=0.0, response=0.1, margin=27,
  border=1, asp=0, jit=0, edge=0, own=0, srate=0.06, sslow=0.003, smix=0.4, sbig=5, ssur=0.9, h=1.0, replay=0, keep=5, decay=0, mpow=0, pull=0, apull=0,
  trate=0.05, low=-1, doubt=-1, found=0.7, learn=-1, w0=0, w1=0, w2=0, w3=0, w4=0, w5=0, wide_prior=0.05, cam=0, gainm=0.1, drift=1, novel=0.75, tiles=2, 
  mrate=0.05, usual0=0.75, rrate=0.05, shun=0.2, i0=0, i1=2, i2=4.1, i8=1.8, i9=3.6, i4=1, w9=2, lgain=0.6, zoom=1.35, roam=2, alpha=0.3, farcap=3, erate=0.4, lost_bar=0, patience=1.2, wait=0.25, adopt=1, vel=1, slack=0.3, jump=1, e2=2, patrol=0.4, fade=0.1,
  w6=0, core=0.8, hole=1.0, brate=1.0, u1=1e-4, u2=1e-4, a=0, b=0, c=0, d=0, e=0, f=0, g=0)
D.update(edge=0.7,own=0.8,f=1,w0=0,w1=3,w2=2,w3=4,w4=5,w5=-1,w6=6,low=-0.3,learn=-0.3,e=0.7,doubt=1.5,found=0,wide_prior=0.5,drift=-3,gainm=0.5,tiles=3,g=1.5,flat=3,aspect_gain=0.04,apull=0.006,replay=3,brate=0.6)
Knobs = type("Knobs", (Scratch,), {"__annotations__": dict.fromkeys(D, float), "__module__": __name__})
KNOBS = Knobs()
for _k, _v in D.items():
    setattr(KNOBS, _k, _v)
