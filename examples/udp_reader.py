"""Print where each target is.

python examples/udp_reader.py 5005
edgetrack run --source demo --udp 127.0.0.1:5005
"""

import json
import socket
import sys

HOST = "127.0.0.1"  # "0.0.0.0" also hears other machines
port = int(sys.argv[1]) if len(sys.argv) > 1 else 5005

with socket.socket(type=socket.SOCK_DGRAM) as receiver:
    receiver.bind((HOST, port))
    while True:
        message = json.loads(receiver.recv(65535))
        for target in message["targets"]:
            if target["state"] != "lost":  # a lost target's position is only where it was last seen
                print(
                    f"{target['label']} {target['id']} at {target['cx']:.2f}, {target['cy']:.2f}", flush=True
                )
