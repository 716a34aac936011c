"""Case files as they are typed on Windows."""

import pytest

from pjpi_core import InputError
from pjpi_core.settings.toml import parse


@pytest.mark.parametrize(
    ("line", "mended"),
    [
        (r'file = "C:\Users\me\line.dat"', 'file = "C:/Users/me/line.dat"'),
        (r'file = "data\new\test.dat"', 'file = "data/new/test.dat"'),
        (r'file = "\\server\data\line.dat"', 'file = "//server/data/line.dat"'),
        ("error = 0,03  # 3,0 %", "error = 0.03  # 3,0 %"),
        ("shift = [1,5; 2,75]", "shift = [1.5, 2.75]"),
        ("robust = False", "robust = false"),
        ("error = .35", "error = 0.35"),
        ("error = 3 %", "error = 0.03"),
        ("error = 2,5%", "error = 0.025"),
        ("file = “line.dat”", 'file = "line.dat"'),
        ("file = “data\\line.dat”", 'file = "data/line.dat"'),
        ("shift = [\N{MINUS SIGN}3, 0]", "shift = [-3, 0]"),
        ("file = line 1.dat", "file = 'line 1.dat'"),
        ('File = "line.dat"', 'file = "line.dat"'),
        ("[Traveltime]", "[traveltime]"),
        ("error: 0.03", "error = 0.03"),
        ("; the errors", "# the errors"),
    ],
)
def test_the_line_is_shown_with_a_mend_that_works(line, mended):
    with pytest.raises(InputError) as refusal:
        parse(f"[ert]\r\n{line}\r\nkeep_negative = true\r\n")
    message = str(refusal.value)
    assert message.startswith("line 2: ") and message.endswith(f"Change\n    {line}\nto\n    {mended}")
    assert parse(f"[ert]\n{mended}\n")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('file = "a"\nfile = "b"', "given twice"),
        ('x = 1\nfile = "line.dat', "not closed"),
        ("x = 1\nerror = 5 ms", "units"),
    ],
)
def test_a_line_without_a_mend_is_shown_with_its_cause(lines, cause):
    with pytest.raises(InputError, match=f"line 3.*{cause}") as refusal:
        parse(f"[ert]\n{lines}\n")
    assert str(refusal.value).endswith(lines.splitlines()[-1]) and "column" not in str(refusal.value)


def test_sound_files_with_backslashes_and_capitals_stay_sound():
    tables = parse('[ert]\nfile = "a\\\\new.dat"\nsensors = \'b\\new.csv\'\n[ert.read.columns]\nA = "C1"\n')
    assert tables["ert"] == {"file": "a\\new.dat", "sensors": "b\\new.csv", "read": {"columns": {"A": "C1"}}}
