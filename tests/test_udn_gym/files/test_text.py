"""Untidy text tables and workbooks read as the clean one."""

import openpyxl
import pytest
from test_udn_gym.files.known import BARE, BODY, CLEAN, HEAD, LONG, check

from udn_gym import load_network
from udn_gym.files.loading import read_network

UNTIDY = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("-65.5", '"-65,5"')
    .replace("-55.25", '"-55,25"')
    .replace("-60.5", '"-60,5"'),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": "ue  Nord Süd  Ost\n a -65.5 -75 nan\n b -85 -55.25 -95\n c -105 -Inf -60.5\n",
    "spaces after commas": CLEAN.replace(",", ", "),
    "title": "Drive test, May 2024\n\n" + CLEAN,
    "padded titles": "Drive test,,,\ncarrier,3.5,,\n,,,\n" + CLEAN,
    "units row": HEAD + ",dB,dB,dB\n" + "".join(BODY),
    "units in cells": CLEAN.replace("-75", "-75 dB"),
    "empty rows": HEAD + "\n" + ",,,\n".join(BODY) + "\n\n",
    "comments and a footer": HEAD
    + "# morning\n"
    + "".join(BODY)
    + "mean,-85,-65,-77\nmeasured by us\n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in the data only": HEAD + "".join(BODY).replace("\n", ",\n"),
    "empty first column": "".join("," + line for line in (HEAD, *BODY)),
    "pandas index": "," + HEAD + "".join(f"{n},{line}" for n, line in enumerate(BODY)),
    "pandas index read back": "Unnamed: 0,"
    + HEAD
    + "".join(f"{7 * n},{line}" for n, line in enumerate(BODY)),
    "R row names": CLEAN.removeprefix("ue,"),
    "letter case": CLEAN.replace("ue,", "UE_ID,").replace(",,", ",NAN,"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "dash in a code page": CLEAN.replace("-", "\u2013").encode("cp1252"),
    "minus infinity": CLEAN.replace(",,", ",-inf,"),
    "other facts": HEAD[:-1]
    + ",Timestamp,Latitude,driver\n"
    + "".join(f"{line[:-1]},17,48.1,me\n" for line in BODY),
    "a footer of single words": CLEAN + "\nExported\nD:\\logs\\run1.log\n",
    "long": LONG,
    "long with a no-break space": LONG.replace("c,Ost", "c\u200b,Ost\u00a0"),
    "long in another order": "".join(
        ",".join(line.split(",")[::-1]) + "\n" for line in LONG.split()
    ),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_file_reads_as_the_clean_one(name, write):
    check(load_network(write(UNTIDY[name]), "gain-db"))


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        BARE.replace(",", " "),
        BARE.replace(",", " ").replace(".", ","),
        "% from MATLAB, 3 by 3\n" + BARE.replace(",", "   "),
        "# p q r\n" + BARE.replace(",", " "),
        "0,1,2\n" + BARE,
        ",0,1,2\n" + "".join(f"{n},{line}\n" for n, line in enumerate(BARE.split())),
        "ue,101,205,307\n" + "".join(f"{n},{line}\n" for n, line in enumerate(BARE.split())),
        "".join(f"{n + 1},{line}\n" for n, line in enumerate(BARE.split())),
        "".join(f"ue{n},{line}\n" for n, line in enumerate(BARE.split())),
    ],
)
def test_tables_with_few_or_no_names(content, write):
    check(load_network(write(content), "gain-db"), named=False)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me"])
    sheet = book.create_sheet("Gains")
    for row in (
        ["Title"],
        [],
        HEAD.strip().split(","),
        ["a", -65.5, -75],
        ["b", -85, "-55,25", -95],
        ["c", -105, None, -60.5],
    ):
        sheet.append(row)
    book.save(path)
    check(load_network(path, "gain-db"))
    book.create_sheet("More").append([-50, "=A1-3", -60])
    book.save(path)
    check(load_network(path, "gain-db", sheet="gains"))
    assert "Sheet: Gains." in read_network(path, "gain-db", sheet="gains").summary()
    for options, message in [({}, "Gains, More.*`sheet`"), ({"sheet": "More"}, "B1 is a formula")]:
        with pytest.raises(ValueError, match=message):
            load_network(path, "gain-db", **options)
