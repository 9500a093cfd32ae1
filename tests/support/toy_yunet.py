"""A network with YuNet's inputs and outputs that takes any red square for a face, written as ONNX's protobuf."""

import math

import numpy as np

FLOAT, INTS = 1, 7  # ONNX's codes for a tensor's and an attribute's type


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _field(tag, *values):
    encoded = b""
    for value in values:
        if isinstance(value, int):
            encoded += _varint(tag << 3) + _varint(value)
        else:
            data = value.encode() if isinstance(value, str) else value
            encoded += _varint(tag << 3 | 2) + _varint(len(data)) + data
    return encoded


def _node(operation, inputs, output, **attributes):
    listed = [_field(1, name) + _field(8, *ints) + _field(20, INTS) for name, ints in attributes.items()]
    return _field(1, _field(1, *inputs) + _field(2, output) + _field(4, operation) + _field(5, *listed))


def _constant(name, array):
    data = array.astype("<f4").tobytes()
    return _field(5, _field(1, *array.shape) + _field(2, FLOAT) + _field(8, name) + _field(9, data))


def _port(name, *shape):
    dimensions = _field(1, *(_field(1, size) for size in shape))
    return _field(1, name) + _field(2, _field(1, _field(1, FLOAT) + _field(2, dimensions)))


def _head(name, stride, redness, bias):
    """Each output is a bias plus the redness of the 24x24 pixels around a cell."""
    weights = np.zeros((len(bias), 3, 24, 24))
    weights[:, 2], weights[:, 1] = redness / 576, -redness / 576
    convolve = _node(
        "Conv",
        ["input", f"{name}.w", f"{name}.b"],
        f"{name}.c",
        kernel_shape=[24, 24],
        strides=[stride] * 2,
        pads=[8] * 4,
    )
    transpose = _node("Transpose", [f"{name}.c"], name, perm=[0, 2, 3, 1])
    constants = _constant(f"{name}.w", weights) + _constant(f"{name}.b", np.array(bias))
    return (
        convolve + transpose + constants + _field(12, _port(name, 1, 64 // stride, 64 // stride, len(bias)))
    )


def write_toy_yunet(path):
    graph = _field(2, "toy") + _field(11, _port("input", 1, 3, 64, 64))
    for stride in (8, 16, 32):
        graph += _head(f"cls_{stride}", stride, 1 / 200 if stride == 8 else 0, [0])
        graph += _head(f"obj_{stride}", stride, 1 / 200, [0])
        graph += _head(f"bbox_{stride}", stride, 0, [0.5, 0.5, math.log(4), math.log(4)])
        graph += _head(f"kps_{stride}", stride, 0, [0] * 10)
    path.write_bytes(_field(1, 6) + _field(7, graph) + _field(8, _field(2, 11)))
    return path
