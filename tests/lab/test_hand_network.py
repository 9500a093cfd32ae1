"""The hand scorer's trainer, and that the tracker's integer network is the one that it fitted."""

import numpy as np
import pytest

from edgetrack.errors import InputError
from edgetrack.profiles.hands import network
from edgetrack.profiles.hands.hand_evidence import LEAST_LOG_ODDS, PLACE
from edgetrack.profiles.hands.network import ONE, PLANES, SIDE
from lab.hand_network import train
from lab.hand_network.descent import SCORED, Scorer, batch_of, descend, loss_and_slopes
from lab.hand_network.scenes import Studio
from lab.hand_network.takes import FACE, Take, skin_shares
from support import signer


def drawn_take():
    rights, lefts = signer.glide((0, 120, 150), (9, 80, 100)), signer.glide((0, 230, 110), (9, 190, 160))
    people = [signer.Signer(right=right, left=left) for right, left in zip(rights, lefts, strict=True)]
    shrink = signer.FACE // FACE
    frames = np.array([signer.picture(person)[::shrink, ::shrink] for person in people])
    points = np.array([[complex(*point) for point in person.parts().values()] for person in people]) / shrink
    faces, hands = points[:, 0], points[:, 1:]
    skin = skin_shares(frames, faces, hands, FACE)
    return Take("drawn", frames, skin, np.zeros_like(skin), faces, np.full(len(people), FACE), hands)


def examples(count):
    studio = Studio([drawn_take()], [signer.picture()], seed=1)
    return [studio.example() for _ in range(count)]


def test_the_integer_network_gives_what_the_trainers_does(tmp_path, monkeypatch):
    random = np.random.default_rng(1)
    scorer, planes = Scorer(random), random.integers(0, ONE, (SIDE, SIDE, PLANES))
    monkeypatch.setattr(network, "WEIGHTS", tmp_path / "weights.txt")
    network.WEIGHTS.write_text(scorer.text())
    compiled = network.Network()
    compiled.inputs.values[1:-1, PLANES : PLANES * (SIDE + 1)] = planes.reshape(SIDE, -1)
    for span, face in ((compiled.across, 48), (compiled.down, 29)):
        span.first, span.stop, span.face = 0, SIDE, face
    for layer in compiled.layers:
        layer.run(compiled.across, compiled.down)
    wanted = scorer.log_odds(np.float32(planes[np.newaxis] / ONE), np.array([48 + 29j]))[0]
    found = compiled.outputs.values.reshape(len(wanted) + 2, len(wanted) + 2, -1)[1:-1, 1:-1, :SCORED]
    assert wanted.std() > 0.3
    assert found / ONE + LEAST_LOG_ODDS == pytest.approx(wanted, abs=0.2)


def test_descent_learns_and_can_be_repeated():
    few = examples(40)
    batch = batch_of(few, np.random.default_rng(2))
    before, after = descend(few, 1, seed=1), descend(few, 40, seed=1)
    first, last = (loss_and_slopes(s.log_odds(batch.planes, batch.faces), batch)[0] for s in (before, after))
    assert last < first - 0.5
    assert descend(examples(40), 1, seed=1).text() == before.text()


def test_an_example_has_skin_at_its_hands():
    on_skin = [
        example.planes[int(hand.imag), int(hand.real), 0] > 64
        for example in examples(40)
        for hand in example.hands
        if PLACE < hand.imag < example.bottom - PLACE and PLACE < hand.real < SIDE - PLACE
    ]
    assert len(on_skin) > 40
    assert np.mean(on_skin) > 0.7


def test_footage_without_hands_is_refused(tmp_path):
    with pytest.raises(InputError, match="lacks hands"):
        train(tmp_path)
