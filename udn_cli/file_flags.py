"""The flags for reading a file: one for each of the reader's keywords."""

import argparse
from typing import Any

Flags = dict[str, dict[str, Any]]
SWITCH: dict[str, Any] = {"action": "store_const", "const": True}
YES_OR_NO = {"action": argparse.BooleanOptionalAction}
COLUMNS = {"metavar": "COLUMNS"}

FILE: Flags = {
    "unit": {
        "help": "of the values: gain-db, loss-db, gain, dbm, unsigned-dbm, mw, w, snr-db or snr"
    },
    "power_dbm": {"type": float, "help": "power of each AN (30)"},
    "noise_dbm": {"type": float, "help": "noise power (-95)"},
    "columns": {"help": "the links' values: names, patterns or numbers, as 'WAP*' or 1-7,9"},
    "ue_column": {**COLUMNS, "help": "what tells the UEs apart, as imsi or x,y; or none"},
    "an_column": {**COLUMNS, "help": "what names the AN where a row is a link, as pci"},
    "time_column": {**COLUMNS, "help": "a trace's times, as seconds or dates"},
    "time_unit": {
        "choices": ["ns", "us", "ms", "s", "min", "h", "d"],
        "help": "of times that are plain numbers (s, unless the column's name says otherwise)",
    },
    "position_columns": {**COLUMNS, "help": "the UEs' x, y and perhaps z"},
    "axes": {"help": "an array's axes in order, as an,ue,ue: ue, an, network, time or mean"},
    "missing": {"action": "append", "help": "a value that means no link; may be repeated"},
    "first": {"type": int, "metavar": "N", "help": "take only the first N UEs"},
    "drop_unreachable": {**SWITCH, "help": "leave out UEs that hear no AN"},
    "absent": {
        "choices": ["away", "drop", "trim", "outage"],
        "help": "a UE without a row in some slot is away and not counted; or drop the UE, trim "
        "the slots, or count an outage",
    },
    "transpose": {**SWITCH, "help": "the file has a row for each AN"},
    "long": {**YES_OR_NO, "help": "the file has a row for each link: ue, an, value"},
    "header": {**YES_OR_NO, "help": "whether the table starts with column names"},
    "sheet": {"help": "the sheet of an .xlsx file"},
    "variable": {"help": "the array in an .npz or .mat file, as beta or setup.pathloss"},
    "encoding": {"help": "of a text file, such as cp1252"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": "the decimal mark: . or ,"},
    "an_positions": {
        "metavar": "FILE",
        "help": "a file of AN positions; without --unit, the gains come from positions",
    },
    "an_sheet": {"metavar": "SHEET", "help": "the sheet in --an-positions"},
    "an_variable": {"metavar": "VARIABLE", "help": "the array in --an-positions"},
    "an_position_columns": {**COLUMNS, "help": "x, y and perhaps z in --an-positions"},
    "coordinates": {
        "choices": ["m", "km", "lon,lat", "lat,lon"],
        "metavar": "KIND",
        "help": "of the positions: m, km, lon,lat or lat,lon",
    },
    "channel_seed": {"type": int, "help": "for LOS and shadowing from positions (0)"},
}
