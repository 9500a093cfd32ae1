from lab.gate import fallen


def test_a_figure_that_falls_goes_missing_or_is_no_number_fails_the_gate():
    baseline = dict.fromkeys(["same", "better", "a shade less", "fell", "missing", "no number"], 0.6)
    figures = {"same": 0.6, "better": 0.9, "a shade less": 0.59, "fell": 0.57, "no number": float("nan")}
    assert fallen(figures, baseline) == ["fell", "missing", "no number"]
