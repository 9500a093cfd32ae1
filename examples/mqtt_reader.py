"""Print what happens on every board of a broker.

python examples/mqtt_reader.py 127.0.0.1 1883
edgetrack run --source demo --mqtt mqtt://127.0.0.1:1883
"""

import json
import sys

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

host = sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1"
port = int(sys.argv[2]) if len(sys.argv) > 2 else 1883


def on_connect(client, userdata, flags, reason, properties):
    print(f"connection: {reason}", flush=True)
    # Here, so that it is repeated after a reconnection. Positions are on edgetrack/+/targets.
    client.subscribe([("edgetrack/+/events", 1), ("edgetrack/+/availability", 1)])


def on_message(client, userdata, message):
    _, node, topic = message.topic.split("/")
    if topic == "availability":
        print(f"{node} is {message.payload.decode()}", flush=True)
        return
    event = json.loads(message.payload)
    what = f"{event['label']} {event['id']} {event['event']} {event.get('zone', '')}".strip()
    print(f"{node}: {what}; {event['counts']['total']} in view", flush=True)


client = Client(CallbackAPIVersion.VERSION2)
client.on_connect, client.on_message = on_connect, on_message
client.connect_async(host, port)
client.loop_forever(retry_first_connection=True)
