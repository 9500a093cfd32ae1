"""Constants still being tuned."""

from edgetrack.native import Scratch

D = {
    "prior": 0.5,
    "spread": 0.25,
    "stranger": 0.01,
    "floor": 0.003,
    "rival": 2.0,
    "claim": 0.25,
    "seen": 0.2,
    "margin": 0.15,
    "grow": 0.3,
    "shrink": 0.8,
    "shared": 2.0,
    "pull": 0.6,
    "memory": 2.0,
    "settle": 1.0,
    "swell": 1.6,
    "response": 0.3,
    "persist": 2.0,
    "split": 0.25,
    "doubt": 1.0,
    "proof": 0.15,
    "back": 0.6,
    "far": 0.1,
    "speed": 1.5,
    "swap": 0.08,
    "left": 0.45,
    "unproven": 1.0,
    "merge": 0.3,
    "catch": 0.5,
    "spatial": 2.0,
    "odds": 4.0,
    "crowdresp": 0.8,
    "recent": 1.0,
}


class Knobs(Scratch):
    prior: float
    spread: float
    stranger: float
    floor: float
    rival: float
    claim: float
    seen: float
    margin: float
    grow: float
    shrink: float
    shared: float
    pull: float
    memory: float
    settle: float
    swell: float
    response: float
    persist: float
    split: float
    doubt: float
    proof: float
    back: float
    far: float
    speed: float
    swap: float
    left: float
    unproven: float
    merge: float
    catch: float
    spatial: float
    odds: float
    crowdresp: float
    recent: float


K = Knobs()
for name, value in D.items():
    setattr(K, name, value)
