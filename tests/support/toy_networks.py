"""Networks with the real models' inputs and outputs that know only colours, written as ONNX's protobuf."""

import math

import numpy as np

FLOAT, INT64 = 1, 7  # ONNX's codes for a tensor's type
INT, INTS = 2, 7  # and for an attribute's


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
    def value(it):
        return _field(3, it) + _field(20, INT) if isinstance(it, int) else _field(8, *it) + _field(20, INTS)

    listed = [_field(1, name) + value(it) for name, it in attributes.items()]
    return _field(1, _field(1, *inputs) + _field(2, output) + _field(4, operation) + _field(5, *listed))


def _constant(name, array, kind=FLOAT):
    data = array.astype("<f4" if kind == FLOAT else "<i8").tobytes()
    return _field(5, _field(1, *array.shape) + _field(2, kind) + _field(8, name) + _field(9, data))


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
    """A red square is a face."""
    graph = _field(2, "toy") + _field(11, _port("input", 1, 3, 64, 64))
    for stride in (8, 16, 32):
        graph += _head(f"cls_{stride}", stride, 1 / 200 if stride == 8 else 0, [0])
        graph += _head(f"obj_{stride}", stride, 1 / 200, [0])
        graph += _head(f"bbox_{stride}", stride, 0, [0.5, 0.5, math.log(4), math.log(4)])
        graph += _head(f"kps_{stride}", stride, 0, [0] * 10)
    return _write(path, graph)


def write_toy_yolox(path):
    """A red square is a person, and a blue one a cat, always 64 of the network's pixels wide."""
    graph = _field(2, "toy") + _field(11, _port("input", 1, 3, 416, 416))
    graph += _constant("flat", np.array([1, 85, -1]), INT64)
    for stride in (8, 16, 32):
        weights, bias = np.zeros((85, 3, 1, 1)), np.zeros(85)
        if stride == 8:
            weights[5, :, 0, 0], weights[20, :, 0, 0] = (0, -1 / 210, 1 / 210), (1 / 210, -1 / 210, 0)
            bias[:5] = 0.5, 0.5, math.log(8), math.log(8), 1
        graph += _constant(f"w{stride}", weights) + _constant(f"b{stride}", bias)
        pooling = {"kernel_shape": [40, 40], "strides": [stride] * 2, "pads": [16] * 4}
        graph += _node("AveragePool", ["input"], f"mean{stride}", **pooling)
        graph += _node(
            "Conv", [f"{n}{stride}" for n in ("mean", "w", "b")], f"grid{stride}", kernel_shape=[1, 1]
        )
        graph += _node("Reshape", [f"grid{stride}", "flat"], f"row{stride}")
    graph += _node("Concat", ["row8", "row16", "row32"], "rows", axis=2)
    graph += _node("Transpose", ["rows"], "output", perm=[0, 2, 1])
    return _write(path, graph + _field(12, _port("output", 1, 3549, 85)))


def _write(path, graph):
    path.write_bytes(_field(1, 6) + _field(7, graph) + _field(8, _field(2, 11)))
    return path
