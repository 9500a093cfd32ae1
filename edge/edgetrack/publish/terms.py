"""The limits that an MQTT 5 broker sets. paho ignores them, and a broker hangs up on whoever passes one."""

import math
from typing import NamedTuple

from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

_MOST_UNACKNOWLEDGED = 16
_ENVELOPE = 16  # bytes of a packet besides topic and payload, at most


class Terms(NamedTuple):
    unacknowledged: int = _MOST_UNACKNOWLEDGED
    qos: int = 1
    retain: bool = True
    largest_message: float = math.inf  # bytes of topic and payload

    @classmethod
    def announced(cls, answer: Properties) -> "Terms":
        return cls(
            unacknowledged=min(getattr(answer, "ReceiveMaximum", _MOST_UNACKNOWLEDGED), _MOST_UNACKNOWLEDGED),
            qos=min(getattr(answer, "MaximumQoS", 1), 1),
            retain=bool(getattr(answer, "RetainAvailable", True)),
            largest_message=getattr(answer, "MaximumPacketSize", math.inf) - _ENVELOPE,
        )

    def after_refusal(self, reason: ReasonCode) -> "Terms":
        """A will is sent before the limits are known, so only a refusal tells that it asked too much."""
        if str(reason) == "Retain not supported":
            return self._replace(retain=False)
        if str(reason) == "QoS not supported":
            return self._replace(qos=0)
        return self

    def admit(self, topic: str, payload: bytes) -> bool:
        return len(topic.encode()) + len(payload) <= self.largest_message
