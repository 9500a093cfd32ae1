"""The sample lens and floor, which were made for a 4:3 picture."""

from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"
LENS, FLOOR = SAMPLES / "lens-v1.json", SAMPLES / "floor-v1.json"
SAMPLE_FILES = ("--set", f"calibration.lens={LENS}", "--set", f"calibration.floor={FLOOR}")
