"""Tables as people and programs write them: each gives the same samples, or a message that says where."""

import gzip
import io
import random
import re
import zipfile

import h5py
import numpy as np
import pytest

from spin2.errors import InputError
from spin2.io.tables.reading import read_table

X = np.array([0.5, 0.625, 1.0, 1.25, 1.5, 2.0, 2.75])
VALUES = np.array([0.0, -1.5e-3, 2.25, 1024.5, -3.0, 1e-120, 0.0])
IMAGINARY = VALUES[::-1] / 2


def rows(form="{},{}", columns=(X, VALUES)):
    return "".join(form.format(*map(float, row)) + "\n" for row in zip(*columns, strict=True))


def read(folder, content, **options):
    path = folder / "table"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, **options)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def hdf5(**datasets):
    with h5py.File(file := io.BytesIO(), "w") as root:
        root.update(datasets)
    return file.getvalue()


def workbook():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return file.getvalue()


CSV = "rhat,psi0\n" + rows()
REAL = {
    "bare": rows(),
    "spaces": rows("   {:<12} {:>12}"),
    "tabs": rows("{}\t{}\t"),
    "quoted": '"r̂","ψ₀"\n' + rows('"{}", "{}"'),
    "semicolons and decimal commas": "RHAT;Psi_0\n" + rows("{};{}").replace(".", ","),
    "spaces and decimal commas": rows("{} {}").replace(".", ","),
    "quoted decimal commas": rows('"{}"|"{}"').replace(".", ",").replace("|", ","),
    "thousands": rows("{};{:,}"),
    "thousands with points": rows("{};{:_}").replace(".", ",").replace("_", "."),
    "thousands with spaces": rows("{};{:_}").replace(".", ",").replace("_", "\u202f"),
    "a decimal sign for each column": re.sub(r"(?m)^(\d)\.", r"\1,", rows("{}\t{:e}")),
    "numbered by pandas, above": "0,1\n" + rows(),
    "mathematica": rows("{} {:.4e}").replace("e", "*^"),
    "every row twice": re.sub(r"(.*\n)", r"\1\1", rows()),
    "gzip": gzip.compress(CSV.encode()),
    "title and blank rows": "Run 12, 3 May 2024\n\n" + CSV.replace("\n", "\n,\n\n"),
    "comments": "# made by 2 hands, 1 day\n% x y\n" + rows("{} {}  # 1, 2") + "! end",
    "fortran": rows("{:.4E} {:.4E}").replace("E", "D").replace("D-120", "-120"),
    "typographic minus": CSV.replace("-", "−"),
    "descending": rows(columns=(X[::-1], VALUES[::-1])),
    "value first": "# psi0 rhat\n" + rows("{1} {0}"),
    "numbered by pandas": ",x,psi0\n" + rows("{:.0f},{},{}", (range(7), X, VALUES)),
    "a column of notes": "rhat,psi0,note\n" + rows("{},{},checked by hand"),
    "a note on one row": "psi0,rhat,note\n" + rows("{1},{0},").replace("1.0,\n", "1.0,checked\n"),
    "prose": "# time slice of psi0\n# t = 0, psi0\n# 1. A test\n" + rows("{} {}"),
    "other fields too": "rhat psi4 psi0\n" + rows("{0} {0} {1}"),
    "markdown": "| rhat | psi0 |\n|---|---|\n" + rows("| {} | {} |"),
    "fenced, in full-width digits": "```\n" + CSV.replace("5", "５") + "```\n",
    "old line ends": CSV.replace("\n", "\r"),
    "excel": ("sep=,\n" + CSV).replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "code page": ("Größe\n" + CSV).encode("cp1252"),
    "npy": npy(np.array([X, VALUES]).T),
    "npy by rows": npy(np.array([X, VALUES], ">f8")),
    "npy with names": npy(np.rec.fromarrays([VALUES, X], names="psi0,rhat")),
    "hdf5": hdf5(**{"wave/table": np.array([X, VALUES]).T}),
    "hdf5 columns": hdf5(psi0=VALUES, rhat=X, l=2),
}
COMPLEX = {
    "three columns": rows("{} {} {}", (X, VALUES, IMAGINARY)),
    "named in another order": "Im(psi0),r,Re(psi0)\n" + rows("{},{},{}", (IMAGINARY, X, VALUES)),
    "numpy": rows(" ({}+0j)  ({}{:+}j)", (X, VALUES, IMAGINARY)),
    "matlab": rows("{},{} + {}i", (X, VALUES, IMAGINARY)).replace("+ -", "- "),
    "npy": npy(np.array([X, VALUES + 1j * IMAGINARY]).T),
    "hdf5": hdf5(r=X, psi0=VALUES + 1j * IMAGINARY),
}


@pytest.mark.parametrize("name", REAL)
def test_real_tables(tmp_path, name):
    x, values = read(tmp_path, REAL[name])
    assert (x == X).all() and (values == VALUES).all()


@pytest.mark.parametrize("name", COMPLEX)
def test_complex_tables(tmp_path, name):
    x, values = read(tmp_path, COMPLEX[name])
    assert (x == X).all() and (values == VALUES + 1j * IMAGINARY).all()


def test_r_is_not_taken_for_rhat(tmp_path):
    with pytest.raises(InputError, match="named rhat, but data in this gauge are functions of r = 1 - rhat"):
        read(tmp_path, CSV, coordinate="r")
    assert (read(tmp_path, CSV, coordinate="r", columns=[1, 2])[0] == X).all()


@pytest.mark.parametrize("name", ["v", "T", "advanced time"])
def test_a_time_is_not_taken_for_the_place(tmp_path, name):
    with pytest.raises(InputError, match=r"holds times.* `strain`, `news` or `weyl`"):
        read(tmp_path, CSV.replace("rhat", name), coordinate="rhat")


def test_columns_and_datasets_can_be_chosen(tmp_path):
    wide = "a b c d\n" + rows("{2} {0} {2} {1}", (X, VALUES, IMAGINARY))
    assert (read(tmp_path, wide, columns=[2, "D"])[1] == VALUES).all()
    two = hdf5(first=np.array([X, X]), second=np.array([X, VALUES]))
    assert (read(tmp_path, two, dataset="/second")[1] == VALUES).all()


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "no rows with two numbers"),
        (CSV.replace("-3.0", "(3.0)"), "line 6, column 2"),
        (CSV.replace("-3.0", "3.0-"), "line 6, column 2"),
        (CSV.replace("\n0.5,", "\n#DIV/0!,"), "line 2, column 1"),
        (CSV.replace("\n0.5,", "\nabout 0.5,"), "line 2, column 1"),
        ("rhat,re,im\n" + rows("{},{},"), "line 2, column 3: it has no value"),
        ("rhat re im\n" + rows("{} {}"), "no value for the column 'im'"),
        (CSV.replace("2.25", "2.2S"), "line 4, column 2: '2.2S' is not a number"),
        (rows().replace("0.5,", "O.5,"), "line 1, column 1"),
        (CSV.replace("2.25", "NaN"), "line 4: .* finite"),
        (CSV.replace("2.25", ""), "line 4, column 2: it has no value"),
        (rows().replace("2.25", ""), "line 3 has 1 column,"),
        (CSV.replace("1.25,", "1.0,"), "line 5: the place 1 is given twice"),
        (CSV.replace("1.25,", "0.1,"), "line 5: the place 0.1 turns back"),
        (rows("{};{}").replace("1024.5", "1,024"), "line 4, column 2"),
        (rows("{:.3f},{:.3f}").replace(".", ","), "not clear which of its 4 columns"),
        (rows("{:.0f} {} {}", (range(7), X, VALUES)), "not clear"),
        ("rhat psi4\n" + rows("{} {}"), "name other fields"),
        ("rhat mass charge\n" + rows("{0} {1} {1}"), "not clear"),
        (rows("{0} {0} {1}", (X, 9 * X)), "look like an amplitude and a phase"),
        (rows() + rows(columns=(X, IMAGINARY)), "line 8: the place 0.5 turns back"),
        (CSV.replace("1.25,", "0.7,"), "line 5: the place 0.7 turns back"),
        (CSV.replace("1.25,", "12.5,"), "line 6: the place 1.5 turns back"),
        ("1,2\n2,3\n", "between 6 and 100,000 samples"),
        ("1 " * 16000, "more than 30,000 characters"),
        (b"PK\x03\x04", "damaged"),
        (workbook(), "spreadsheet"),
        (npy(np.array([{}, 1], object)), "not numbers"),
        (npy(X), "not a table"),
        (npy(np.ones((7, 2))).replace(b"(7, 2), }      ", b"(7000000, 2), }"), "damaged"),
        (npy(np.ones((1_000_001, 2), "i1")), "above the limit"),
        (npy(np.ones((7, 2)))[:-9], "damaged"),
        (hdf5(a=np.ones((7, 2)), b=np.ones((7, 2))), "choose a dataset .* It has: a, b"),
        (hdf5(a=X, b=X), "not clear"),
        (hdf5(a=X)[:900], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_what_is_ambiguous_or_damaged_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def mutated(content, chance):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content))
        content[at : at + chance.randint(0, 2)] = chance.choices(
            b"0123456789.,;|\"' \t\r\n#-+eDj()\0\xff", k=chance.randint(0, 2)
        )
    return bytes(content)


def test_mutated_tables_give_samples_or_a_refusal(tmp_path, seed=1, count=600):
    chance, samples, refused = random.Random(seed), [*REAL.values(), *COMPLEX.values()], 0
    for _ in range(count):
        try:
            x, values = read(tmp_path, mutated(chance.choice(samples), chance))
            assert (np.diff(x) > 0).all() and np.isfinite(values).all() and x.shape == values.shape
        except InputError:
            refused += 1
    assert 0.2 < refused / count < 0.95


def test_a_sample_is_not_taken_for_the_header_of_pandas(tmp_path):
    x = np.arange(8) / 8
    assert (read(tmp_path, rows("{:g},{:.9g}", (x, np.cos(x))))[0] == x).all()
