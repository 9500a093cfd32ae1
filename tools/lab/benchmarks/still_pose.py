"""Table 1 of the scatter search paper: how much each part jitters on a still pose with sensor noise.

PYTHONPATH=tests python tools/lab/benchmarks/still_pose.py

Prints standard deviations in pixels, x / y, over 133 frames of 320x240: the mean of one run for each skin tone.
"""

import numpy as np
from msgspec.structs import replace

from edgetrack.engine import Engine
from edgetrack.settings.loader import load_settings
from edgetrack.settings.tracker import TrackerSettings
from support.paths import PROJECT
from support.signer import TONES, Signer, steadiness

FRAMES = 133
PARTS = ("face", "right_hand", "left_hand")
PAPER = load_settings(PROJECT / "firmware_cfg/papers/scatter-hands-face.toml").tracker
SYSTEMS = {
    "The profile `hands`": TrackerSettings(profile="hands"),
    "The paper's system, `scatter`": PAPER,
    "The paper's system, `plain`, 400 particles": replace(PAPER, search="plain", particles=400),
    "The paper's system, `plain`, 1,000 particles": replace(PAPER, search="plain", particles=1000),
}


def main():
    print("| System | Evaluations a frame | Face | Right hand | Left hand |\n|---|---|---|---|---|")
    for name, settings in SYSTEMS.items():
        runs, evaluations = [], 0
        for seed, tone in enumerate(TONES, 1):
            engine = Engine(replace(settings, seed=seed))
            deviations = steadiness(engine, Signer(tone=tone), FRAMES, seed)
            runs.append([deviations.get(part, (np.nan, np.nan)) for part in PARTS])
            evaluations += engine.evaluations
        cells = " | ".join(f"{x:.2f} / {y:.2f}" for x, y in np.mean(runs, axis=0))
        print(f"| {name} | {evaluations / len(TONES) / FRAMES:.0f} | {cells} |")


if __name__ == "__main__":
    main()
