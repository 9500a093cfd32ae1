import json

import pytest

from edgetrack_tools.bench import scaling
from edgetrack_tools.cli import main
from support.clips import write_video


@pytest.fixture
def bench(tmp_path):
    def run(*flags):
        assert main(["bench", *flags, "--json", str(tmp_path / "bench.json")]) == 0
        return json.loads((tmp_path / "bench.json").read_text())

    return run


def test_the_demo_gives_every_figure(bench, capsys):
    figures = bench("--frames", "4", "--peers", "mil")
    stages = figures["stages"]
    parts = [stages[name]["mean"] for name in ("capture", "track", "encode", "publish")]
    assert min(parts) > 0
    assert sum(parts) == pytest.approx(stages["total"]["mean"])
    assert (stages["frames"], stages["evaluations"] > 10, stages["memory_mb"] > 10) == (4, True, True)
    assert sum(figures["kernels"].values()) == pytest.approx(1)
    assert [case["frames"] > scaling.FRAMES / 3 for case in figures["scaling"]] == [True] * 4
    ran = {row["profile"]: row for row in figures["profiles"] if not row["fault"]}
    assert ran.keys() >= {"box", "face", "motion", "colour", "hands", "body"}
    assert [name for name, row in ran.items() if not (row["tracked"] and row["target"]["mean"] > 0)] == []
    assert f"{figures['peers']['mil']['mean'] / stages['track']['mean']:.1f}x" in capsys.readouterr().out


def test_a_video_is_timed_to_its_end_and_not_published(bench, tmp_path, udp, monkeypatch):
    monkeypatch.setattr(scaling, "FRAMES", 2)
    clip = str(write_video(tmp_path / "clip.avi", 10))
    figures = bench(clip, "--box", "20,30,32,32", "--peers", "none", "--set", f"udp.to={udp.address}")
    assert figures["stages"]["frames"] == 9
    assert udp.items == []
