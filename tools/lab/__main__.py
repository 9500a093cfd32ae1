"""Score, fit and ablate the profiles on labelled footage, and hold them to a baseline."""

import argparse
import os
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from edgetrack.errors import EdgetrackError, InputError
from edgetrack_tools.terminal import print_table
from lab import fit, gate, tunings
from lab.clips import FRAMES_VARIABLE
from lab.measure import Figure, Job, Runner, jobs_for, objective, require_clips, runner, suites_of, summary
from lab.suites import GOALS, SUITES
from lab.tunings import Values, chosen, numbers_in

PROJECT = Path(__file__).resolve().parents[2]
WORK = PROJECT / "build/lab"


def given_values(settings: Sequence[str]) -> Values:
    known = numbers_in(module for goal in GOALS.values() for module in goal.tunings) if settings else {}
    values: dict[str, float] = {}
    for setting in settings:
        pattern, _, text = setting.partition("=")
        try:
            values |= dict.fromkeys(chosen(known, [pattern]), float(text))
        except ValueError:
            raise InputError(f"--set {setting} has no number; write NAME=VALUE") from None
    return values


def print_columns(columns: Mapping[str, Mapping[str, Figure]]) -> None:
    names = dict.fromkeys(name for figures in columns.values() for name in figures)
    rows = [[name, *(f"{c[name].mean:.3f}" if name in c else "" for c in columns.values())] for name in names]
    print_table(["", *columns], rows)


def run_score(arguments: Namespace, run: Runner) -> int:
    jobs = jobs_for(arguments.footage, arguments.suites, arguments.seeds, arguments.clips)
    candidates = {"": arguments.values}
    candidates |= {text: {**arguments.values, **given_values(text.split(","))} for text in arguments.versus}
    results = run(require_clips(arguments.footage, jobs), list(candidates.values()))
    for place, job in enumerate(jobs) if arguments.each else ():
        for runs in filter(None, (result[place] for result in results)):
            print(f"{job.folder.name:20}", *(f"{name} {f.mean:.2f} " for name, f in summary([runs]).items()))
    print_columns({name: summary(runs) for name, runs in zip(candidates, results, strict=True)})
    return 0


def run_fit(arguments: Namespace, run: Runner) -> int:
    goal, start = GOALS[arguments.profile], arguments.values
    suites = suites_of(goal.weights)
    numbers = chosen(numbers_in(goal.tunings), arguments.only)

    def measured(folder: Path, values: Values) -> tuple[list[tuple[str, Path]], dict[str, Figure]]:
        jobs = jobs_for(folder, suites, arguments.seeds)
        (runs,) = run(jobs, [values])
        suited = [
            (name.split()[0], job.folder) for job, some in zip(jobs, runs, strict=True) for name in some
        ]
        figures = summary(runs)
        return sorted(set(suited)), {**figures, "objective": objective(figures, goal.weights)}

    suited, before = measured(arguments.footage, start)
    jobs = require_clips(arguments.footage, [Job(folder, (suite,), ()) for suite, folder in suited])
    plan = fit.Plan(numbers, start, goal.weights, jobs, arguments.seed, arguments.batch, arguments.step)
    state = WORK / f"{arguments.profile}-{plan.key()}.pickle"
    values = fit.search(plan, run, 60 * arguments.minutes, arguments.generations, state)
    after = measured(arguments.footage, values)[1]
    columns = {"footage before": before, "after": after}
    if arguments.validation.is_dir() and not arguments.no_validation:
        columns["validation before"] = measured(arguments.validation, start)[1]
        columns["after "] = measured(arguments.validation, values)[1]
    print_columns(columns)
    changed = {
        name: values[name] for name, number in numbers.items() if values[name] != number.declared.value
    }
    print(*(f"{name}={value}" for name, value in changed.items()), sep=",")
    if arguments.dry_run or after["objective"].mean <= before["objective"].mean:
        print("nothing was written" if arguments.dry_run else "no better on footage, so nothing was written")
        return 0
    for name, value in changed.items():
        tunings.write(numbers[name], value)
    print(f"wrote {len(changed)} numbers into the source")
    return 0


def run_ablate(arguments: Namespace, run: Runner) -> int:
    goal = GOALS[arguments.profile]
    numbers = chosen(numbers_in(goal.tunings), arguments.only)
    switches = {name: off for name, number in numbers.items() if (off := number.declared.off) is not None}
    candidates = [arguments.values, *({**arguments.values, name: off} for name, off in switches.items())]
    folders = [arguments.footage] + [arguments.validation] * (
        arguments.validation.is_dir() and not arguments.no_validation
    )
    for folder in folders:
        jobs = require_clips(folder, jobs_for(folder, suites_of(goal.weights), arguments.seeds))
        whole, *others = map(summary, run(jobs, candidates))
        names, total = [name for name in goal.weights if name in whole], objective(whole, goal.weights)
        rows = [["nothing", *(f"{whole[name].mean:.3f}" for name in names), ""]]
        for switch, figures in zip(switches, others, strict=True):
            worth = total.mean - objective(figures, goal.weights).mean
            rows.append([switch, *(f"{figures[name].mean:.3f}" for name in names), f"{worth:+.3f}"])
        print(f"{folder.name}: the seeds' noise in a worth is {total.noise * 2**0.5:.3f}")
        print_table(["without", *names, "worth"], rows)
    return 0


def run_gate(arguments: Namespace, run: Runner) -> int:
    suites = [name for name, suite in SUITES.items() if suite.in_gate]
    figures: dict[str, Figure] = {}
    folders = []
    for name, folder in (("footage", arguments.footage), ("validation", arguments.validation)):
        if not folder.is_dir():
            print(
                f"ACCURACY WAS NOT CHECKED on {name}: there is no {folder}; set {name.upper()} to its folder"
            )
            continue
        (runs,) = run(jobs_for(folder, suites, gate.SEEDS), [arguments.values])
        figures |= {f"{name} {key}": figure for key, figure in summary(runs).items()}
        folders.append(name)
    if arguments.accept:
        if len(folders) < 2:
            raise InputError("a baseline covers footage and validation; give both folders")
        gate.accept(figures)
    return 0 if not folders or gate.check(figures, folders) else 1


def parser() -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--footage", type=Path, default=PROJECT.parent / "shared/footage")
    common.add_argument("--validation", type=Path, default=PROJECT.parent / "shared/validation")
    common.add_argument("--cores", type=int, default=os.environ.get("LAB_CORES") or os.cpu_count())
    common.add_argument("--set", action="append", default=[], metavar="NAME=VALUE,...", help="other values")
    seeded = argparse.ArgumentParser(add_help=False, parents=[common])
    seeded.add_argument("--seeds", type=int, default=3, help="runs of each clip, for the reported figures")
    varied = argparse.ArgumentParser(add_help=False, parents=[seeded])
    varied.add_argument("profile", choices=GOALS)
    varied.add_argument(
        "--only", nargs="+", default=["*"], metavar="NAME", help="numbers, or patterns of them"
    )
    varied.add_argument("--no-validation", action="store_true", help="for a change that is not finished")

    top = argparse.ArgumentParser(prog="python -m lab", description=__doc__)
    commands = top.add_subparsers(required=True)
    score = commands.add_parser("score", parents=[seeded], help="the figures of some suites")
    score.add_argument("suites", nargs="+", choices=SUITES)
    score.add_argument("--clips", nargs="+", default=[])
    score.add_argument("--each", action="store_true", help="print each clip's figures too")
    score.add_argument(
        "--versus", nargs="+", action="extend", default=[], metavar="NAME=VALUE,...", help="a column for each"
    )
    score.set_defaults(run=run_score)
    fitting = commands.add_parser("fit", parents=[varied], help="fit a profile's numbers, and write them")
    fitting.add_argument("--minutes", type=float, default=10, help="of searching; a second run goes on")
    fitting.add_argument("--generations", type=int, help="stop here, so that a fit can be repeated exactly")
    fitting.add_argument("--seed", type=int, default=1)
    fitting.add_argument("--batch", type=int, default=8, help="clips of each suite in a generation")
    fitting.add_argument(
        "--step", type=float, default=0.08, help="the first spread, as a share of each range"
    )
    fitting.add_argument("--dry-run", action="store_true", help="write nothing")
    fitting.set_defaults(run=run_fit)
    commands.add_parser("ablate", parents=[varied], help="what each mechanism is worth").set_defaults(
        run=run_ablate
    )
    training = commands.add_parser("train", parents=[varied], help="fit what CMA-ES cannot, before `fit`")
    training.set_defaults(run=run_train)
    gating = commands.add_parser("gate", parents=[common], help="fail if a figure is worse than the baseline")
    gating.add_argument("--accept", action="store_true", help="make these figures the baseline")
    gating.set_defaults(run=run_gate)
    return top


def run_train(arguments: Namespace, run: Runner) -> int:
    """A command of its own, since what it writes is read when a process starts."""
    if train := GOALS[arguments.profile].train:
        train(arguments.footage)
    return 0


def main() -> int:
    arguments = parser().parse_args()
    os.environ.setdefault("EDGETRACK_CHECK_BOUNDS", "0")  # the code that users run
    if arguments.run in (run_fit, run_ablate):
        os.environ.setdefault(FRAMES_VARIABLE, str(WORK / "frames"))
    try:
        arguments.values = given_values([one for some in arguments.set for one in some.split(",")])
        with runner(arguments.cores) as run:
            return int(arguments.run(arguments, run))
    except EdgetrackError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("stopped; the same `fit` command goes on from here", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
