"""Turn a pan-tilt head, which carries the camera, towards a target. Put your servos in `move`.

edgetrack calibrate lens --fov 62.2 --size 640x480
edgetrack run --profile face --set calibration.lens=lens.json --udp 127.0.0.1:5005
python examples/pan_tilt.py 5005
"""

import json
import socket
import sys

DELAY = 0.1  # seconds from a capture until the head starts to move; raise it if the head overshoots
SERVO_LAG = 0.08  # seconds that the head then takes, with half a frame
# A loop that turns at GAIN times its error does not overshoot while GAIN times its delay is under 1/e.
GAIN = 0.36 / (DELAY + SERVO_LAG)
DEAD_BAND = 0.3  # degrees of error that are left alone, so that the servos can rest
LIMITS = {"pan": (-90.0, 90.0), "tilt": (-45.0, 45.0)}  # degrees; right and up are positive
LONGEST_STEP = 0.1  # seconds; after a silence, the head must not leap


def move(pan, tilt):
    print(f"{pan:.3f} {tilt:.3f}", flush=True)


def follow(receiver):
    aim = {"pan": 0.0, "tilt": 0.0}
    last_time = 0.0
    while True:
        message = json.loads(receiver.recv(65535))
        seconds = min(max(message["time"] - last_time, 0.0), LONGEST_STEP)
        last_time = message["time"]
        # The oldest target that is really seen. With none, or with no message, the head holds still.
        seen = [target for target in message["targets"] if target["state"] == "tracking"]
        if target := min(seen, key=lambda target: target["id"], default=None):
            if "pan" not in target:
                sys.exit("the messages hold no angles; set calibration.lens")
            for axis, (low, high) in LIMITS.items():
                if abs(target[axis]) > DEAD_BAND:
                    aim[axis] = min(max(aim[axis] + GAIN * target[axis] * seconds, low), high)
        move(**aim)


with socket.socket(type=socket.SOCK_DGRAM) as receiver:
    receiver.bind(("127.0.0.1", int(sys.argv[1]) if len(sys.argv) > 1 else 5005))
    move(0.0, 0.0)
    follow(receiver)
