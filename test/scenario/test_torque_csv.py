import pytest

from spacecraft_mpc import InputError
from spacecraft_mpc.scenario.reading.torque_csv import read_torques

PLAIN = "t,torque_1,torque_2,torque_3\n0,0.5,-0.001,1\n1.5,0,0,0.25\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "torques.csv").write_bytes(text.encode(encoding))
        return read_torques(tmp_path / "torques.csv", 3)

    return read_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace("\n", "\r\n").replace(",", "\t"), "utf-16"),
        ("Prüfstand, Lauf 3\n\n" + PLAIN, "cp1252"),
        ("sep=;\n" + PLAIN.replace(",", ";").replace(".", ",") + ";;;\n", "utf-8"),
        (
            'note, Torque_3 ,T,torque_2,torque_1,\n"a, b",1,0,-1e-3,"0,5",\nc,.25,1.5,0,0,\n',
            "utf-8",
        ),
    ],
)
def test_files_as_people_save_them_read_the_same(read, text, encoding):
    schedule = read(text, encoding)
    assert schedule.times.tolist() == [0, 1.5]
    assert schedule.torques.tolist() == [[0.5, -0.001, 1], [0, 0, 0.25]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("0.25", "nan"), "line 3: torque_3: must be finite"),
        (PLAIN.replace("0.25", ""), "line 3: torque_3: must be a number"),
        (PLAIN.replace("0.25", "0,25"), "line 3: has 5 cells"),
        (PLAIN.replace("1.5", "#N/A"), "line 3: t: must be a number"),
        (PLAIN.replace("1.5", "0"), "line 3: t: must"),
        (PLAIN.replace("torque_3", "torque_2"), "torque_2: duplicate column"),
        (PLAIN.replace("torque_3", "x"), "torque_3: no such column"),
        (PLAIN.replace("_3", "_3,torque_4"), "only 3 wheels"),
        (PLAIN.splitlines()[0], "no rows"),
        ("", "no header"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, text, words):
    with pytest.raises(InputError, match=rf"torques\.csv: .*{words}"):
        read(text)
