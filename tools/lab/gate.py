"""`make accuracy`: fails when a figure is worse than the committed baseline by more than its noise."""

import json
from collections.abc import Mapping
from pathlib import Path

from lab.measure import Figure
from lab.suites.base import LESS_IS_BETTER

BASELINE = Path(__file__).with_name("baseline.json")
SEEDS = 3
# Tracking is exact, but another video decoder or a harmless change reshuffles the runs as other seeds would.
STANDARD_ERRORS = 3 * 2**0.5  # three of a difference between two such means
LEAST_TOLERANCE = 0.01  # of a figure's scale; three seeds can agree by chance

Baseline = Mapping[str, Mapping[str, float]]  # by "folder suite figure": its value and tolerance


def baseline_of(figures: Mapping[str, Figure]) -> Baseline:
    return {
        name: {
            "value": round(mean, 3),
            "tolerance": round(max(STANDARD_ERRORS * noise, LEAST_TOLERANCE * max(abs(mean), 1)), 3),
        }
        for name, (mean, noise) in figures.items()
        if not name.endswith(" ms")
    }


def worse(figures: Mapping[str, Figure], baseline: Baseline) -> list[str]:
    def holds(name: str) -> bool:
        sign = -1 if name.split()[-1] in LESS_IS_BETTER else 1
        return sign * (figures[name].mean - baseline[name]["value"]) >= -baseline[name]["tolerance"]

    return [name for name in baseline if name not in figures or not holds(name)]


def accept(figures: Mapping[str, Figure]) -> None:
    lines = [f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in baseline_of(figures).items()]
    BASELINE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def check(figures: Mapping[str, Figure], folders: list[str]) -> bool:
    """Print the figures of these folders beside the baseline."""
    baseline = {name: e for name, e in json.loads(BASELINE.read_text()).items() if name.split()[0] in folders}
    failed = worse(figures, baseline)
    for name, entry in baseline.items():
        now = f"{figures[name].mean:7.3f}" if name in figures else "missing"
        print(
            f"{name:32}{now}   baseline {entry['value']:.3f} ± {entry['tolerance']:.3f}{'  WORSE' * (name in failed)}"
        )
    print(f"accuracy: {len(baseline) - len(failed)} passed, {len(failed)} failed")
    return not failed
