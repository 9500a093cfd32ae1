"""`make check-arm`: an emulated Cortex-A53 must give this machine's tracks, bit for bit, and use NEON."""

import argparse
import json
import os
import subprocess
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np

from arm.machine_code import faults_in
from arm.play import play
from arm.scenes import scene_for
from edgetrack.profiles import profile_class
from edgetrack.search import SEARCHES
from edgetrack.settings.tracker import ProfileName

PROJECT = Path(__file__).resolve().parents[2]
FOLDER = PROJECT / "build/arm"
MOST_EVALUATIONS = 150_000  # a case ends early after so many, since emulation is slow
PATIENCE = 3 * 3600  # seconds for one profile


def variants_of(profile):
    """By name: the profile with each search and each appearance, and the papers' settings for it."""
    tables = {f"search {name}": {"search": name} for name in SEARCHES}
    tables |= {f"appearance {name}": {"appearance": name} for name in profile_class(profile).APPEARANCES}
    for path in sorted(PROJECT.glob("firmware_cfg/papers/*.toml")):
        if (table := tomllib.loads(path.read_text())["tracker"]).get("profile") == profile:
            tables[path.name] = table
    return tables


def compare(profile, tables, cache):
    """Plays each case here and under emulation. Returns a verdict for each: True if they agree."""
    scene, scene_file, job_file = scene_for(profile), FOLDER / f"{profile}.npz", FOLDER / f"{profile}.json"
    cases = [{"settings": table, "most_evaluations": MOST_EVALUATIONS} for table in tables.values()]
    here = [play(case, scene) for case in cases]
    np.savez(scene_file, **scene)
    job_file.write_text(
        json.dumps(
            [case | {"detections": result["detections"]} for case, result in zip(cases, here, strict=True)]
        )
    )
    command = [FOLDER / "bin/python", "-P", Path(__file__).with_name("play.py"), job_file, scene_file]
    output = subprocess.run(
        command, env=emulated(cache), stdout=subprocess.PIPE, check=True, timeout=PATIENCE
    ).stdout
    scene_file.unlink()
    there = map(json.loads, output.splitlines())
    return [judge(*results) for results in zip(tables, here, there, strict=True)]


def emulated(cache):
    environment = os.environ | {
        "PATH": f"{FOLDER / 'bin'}:{os.environ['PATH']}",
        "PYTHONPATH": f"{PROJECT / 'edge'}:{FOLDER / 'site'}",
        "EDGETRACK_CACHE": str(FOLDER / cache),
    }
    return environment | ({"COMPILING_PYTHON": str(FOLDER / "bin/cross-python")} if cache == "cross" else {})


def judge(name, here, there):
    fault = None
    if not here["tracked"]:
        fault = "nothing was tracked; give the profile a scene in tests/arm/scenes.py"
    for number, (ours, theirs) in enumerate(zip(here["tracks"], there["tracks"], strict=False)):
        if ours != theirs and not fault:
            fault = f"frame {number} differs:\n  here:    {ours}\n  aarch64: {theirs}"
    if here["state"] != there["state"] and not fault:
        fault = "the tracks agree, but the final state differs"
    notes = [f"{len(here['tracks'])} frames, {here['tracked']} positions"]
    if any(here["detections"]):
        notes.append("detections handed over")
    if there["opencv"]:
        notes.append(f"calls OpenCV's {', '.join(there['opencv'])}")
    print(f"FAILED {name}: {fault}" if fault else f"ok     {name}: {'; '.join(notes)}", flush=True)
    return not fault


def compare_profile(profile, quick):
    fixed = {"profile": profile} | ({"objects": {"model": "external"}} if profile == "objects" else {})
    tables = {"as it comes": {}} if quick else variants_of(profile)
    return compare(profile, {f"{profile}, {name}": table | fixed for name, table in tables.items()}, "cross")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", nargs="*", default=get_args(ProfileName), help="default: all")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--quick", action="store_true", help="only each profile's own search and appearance")
    parser.add_argument(
        "--emulate-compiler",
        action="store_true",
        help="only the default box tracker, but compiled by the emulated Python as on a board; slow",
    )
    arguments = parser.parse_args()
    os.environ["EDGETRACK_CHECK_BOUNDS"] = "0"  # the code that users run
    cache = "emulated" if arguments.emulate_compiler else "cross"
    if arguments.emulate_compiler:
        verdicts = compare("box", {"box, compiled under emulation": {"profile": "box"}}, cache)
    else:
        with ProcessPoolExecutor(arguments.jobs) as pool:
            results = pool.map(partial(compare_profile, quick=arguments.quick), arguments.profiles)
            verdicts = [verdict for some in results for verdict in some]
    faults = faults_in(sorted((FOLDER / cache).glob("*.so")), FOLDER / "bin/objdump")
    for fault in faults:
        print("FAILED", fault)
    verdicts.append(not faults)
    print(f"{sum(verdicts)} passed, {verdicts.count(False)} failed")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
