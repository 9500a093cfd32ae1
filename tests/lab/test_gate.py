from lab.gate import baseline_of, worse
from lab.measure import Figure


def test_a_figure_that_falls_goes_missing_or_is_no_number_fails_the_gate():
    names = ["same", "better", "a shade less", "fell", "missing", "no number"]
    baseline = baseline_of(dict.fromkeys(names, Figure(0.6, 0.0)))
    means = {"same": 0.6, "better": 0.9, "a shade less": 0.595, "fell": 0.57, "no number": float("nan")}
    figures = {name: Figure(mean, 0.0) for name, mean in means.items()}
    assert worse(figures, baseline) == ["fell", "missing", "no number"]


def test_a_noisy_figure_may_fall_further_than_a_steady_one():
    baseline = baseline_of({"steady": Figure(0.6, 0.001), "noisy": Figure(0.6, 0.02)})
    assert worse(dict.fromkeys(baseline, Figure(0.55, 0.0)), baseline) == ["steady"]


def test_phantoms_fail_by_rising():
    baseline = baseline_of({"quiet phantom": Figure(0.3, 0.0)})
    assert worse({"quiet phantom": Figure(0.1, 0.0)}, baseline) == []
    assert worse({"quiet phantom": Figure(0.4, 0.0)}, baseline) == ["quiet phantom"]


def test_times_are_no_part_of_the_baseline():
    assert baseline_of({"single ms": Figure(0.15, 0.0)}) == {}
