import pytest

from edgetrack.errors import InputError
from edgetrack_calib.table import read_table

COLUMNS = {"x": (), "y": (), "w": ("width",), "h": ("height",)}


def values(tmp_path, text, encoding="utf-8"):
    (tmp_path / "table.csv").write_bytes(text.encode(encoding))
    table = read_table(tmp_path / "table.csv")
    return [table.numbers(row, table.columns(COLUMNS)) for row in table.rows]


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2,3,4\n5,6,7,8",
        "1.5\t-2\t3\t4\r\n5,6,7,8\r\n\r\n",
        "  1.5   -2 3 4  # first\n5 6 7 8\n",
        "1,5 -2 3 4\n5 6 7 8\n",
        "sep=;\nx;y;w;h\n1,5;\u22122;3;4;;\n;;;\n5;6;7;8\n",
        'Hall camera, 2026\n\n"Height", "X", "Y", "Width"\n"4", "1.5", "-2", "3"\n8,5,6,7\n',
        "name,x,y,w,h\ndoor,15e-1,-2,+3,4.\ndesk,5,6,7,8\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_save_them_read_alike(tmp_path, text, encoding):
    assert values(tmp_path, text, encoding) == [[1.5, -2, 3, 4], [5, 6, 7, 8]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows of numbers"),
        ("1,2,3,4\n5,6,7\n", "line 2: 3 values are too few"),
        ("1,2,O,4\n5,6,7,8\n", 'line 1: "O" is not a number'),
        ("#DIV/0!,2,3,4\n5,6,7,8\n", "line 1: .* is not a number"),
        ("(1),2,3,4\n", "line 1: .* is not a number"),
        ("1,234;2;3;4\n", "line 1: the comma in 1,234 is ambiguous"),
        ("x,y,w,h\n1,5,2,3,4\n", "more values than the header"),
        ("x1,y1,x2,y2\n1,2,3,4\n", "one column named x"),
    ],
)
def test_what_cannot_be_read_surely_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        values(tmp_path, text)
