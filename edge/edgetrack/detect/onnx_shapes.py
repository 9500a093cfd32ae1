"""Frees a convolutional network from the input size that its ONNX file states.

The `onnx` package could do this too, but it is larger than all the rest of the daemon.
"""

from collections.abc import Iterator

# Field numbers in ONNX's protobuf messages.
GRAPH = 7  # of a model
INPUT, OUTPUT, VALUE_INFO = 11, 12, 13  # of a graph
TYPE, TENSOR_TYPE, SHAPE = 2, 1, 2  # from one of those down to its shape
UNUSED = 15  # in all of them, so a reader skips it
VARINT, DELIMITED = 0, 2
FIXED_BYTES = {1: 8, 5: 4}  # by wire type


def with_free_sizes(model: bytes) -> bytes:
    """The same model without the shapes of its inputs, outputs and inner values."""
    data = bytearray(model)
    for kind in (INPUT, OUTPUT, VALUE_INFO):
        for tag in list(_tags(data, 0, len(data), (GRAPH, kind, TYPE, TENSOR_TYPE, SHAPE))):
            data[tag] = UNUSED << 3 | DELIMITED
    return bytes(data)


def _tags(data: bytearray, at: int, end: int, path: tuple[int, ...]) -> Iterator[int]:
    """Where the fields at this path begin."""
    while at < end:
        start = at
        tag, at = _varint(data, at)
        number, wire_type = divmod(tag, 8)
        if wire_type not in (VARINT, DELIMITED):
            at += FIXED_BYTES[wire_type]
            continue
        length, at = _varint(data, at)
        if wire_type == DELIMITED:
            if number == path[0]:
                yield from _tags(data, at, at + length, path[1:]) if path[1:] else [start]
            at += length


def _varint(data: bytearray, at: int) -> tuple[int, int]:
    value = 0
    for shift in range(0, 70, 7):
        byte, at = data[at], at + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value, at
