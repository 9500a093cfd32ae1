import pytest

from lab.measure import suites_of
from lab.suites import GOALS, SUITES
from lab.tunings import numbers_in
from support.paths import PROJECT


@pytest.mark.parametrize("goal", GOALS.values(), ids=GOALS)
def test_each_goal_has_its_suites_and_every_number_lies_in_its_range(goal):
    assert set(suites_of(goal.weights)) <= SUITES.keys()
    numbers = {name: number.declared for name, number in numbers_in(goal.tunings).items()}
    assert numbers
    assert [name for name, n in numbers.items() if not (n.low <= n.value <= n.high and n.meaning)] == []


def test_every_tuning_can_be_fitted():
    package = PROJECT / "edge"
    files = [path for path in package.rglob("*.py") if "= fitted(" in path.read_text()]
    modules = {".".join(path.relative_to(package).with_suffix("").parts) for path in files}
    assert modules == {module for goal in GOALS.values() for module in goal.tunings}
