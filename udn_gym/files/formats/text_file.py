"""From the bytes of a text table to rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from udn_gym.files import limits
from udn_gym.files.account import no_table, say
from udn_gym.files.tables.cells import Row, any_number

_MARKS = (  # UTF-32's marks begin with UTF-16's, so they go first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_ROWS = 60
WHITESPACE = " "
_NUMBER_START = re.compile(r"(?<![\w.])\.?\d")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, with plain line ends."""
    candidates = [encoding] if encoding else _likely_encodings(data)
    for candidate in candidates:
        try:
            text = data.decode(candidate)
        except LookupError:
            raise ValueError(f"{say('encoding', candidate)} is unknown.") from None
        except UnicodeError as error:
            if candidate == "utf-8" and isinstance(error, UnicodeDecodeError):
                _refuse_mixed_encodings(data, error.start)
            continue
        if control := re.search("[\x00-\x08\x0e-\x19\ud800-\udfff]", text):
            line = text.count("\n", 0, control.start()) + 1
            what = (
                f"not text in {candidate} (line {line} holds {control[0]!a}; see {say('encoding')})"
            )
            raise ValueError(no_table(what, "read_*"))
        if candidate != candidates[0]:
            notes.append(f"Read as {candidate}; if names look wrong, pass {say('encoding')}.")
        return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise ValueError(no_table(f"not text in {candidate} (see {say('encoding')})", "read_*"))


def _refuse_mixed_encodings(data: bytes, fault: int) -> None:
    """UTF-8 with a stray byte is no code page: read as one, a name would split in two."""
    text = data[:1_000_000].decode(errors="replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", text)) > text.count("\ufffd"):
        line = data.count(b"\n", 0, fault) + 1
        raise ValueError(f"line {line} is not UTF-8, but other text is. See {say('encoding')}.")


def _likely_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:2000]
    if start.count(0) > len(start) // 4:  # UTF-16 without its mark: every other byte is 0
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def split(text: str, decimal: str | None) -> tuple[list[Row], str]:
    """The rows, and the delimiter between their cells."""
    if re.match(r'\s*(\[\s*[\[\]{"\d-]|\{\s*["}])', text) and text.rstrip().endswith(("]", "}")):
        raise ValueError(no_table("JSON or a printed list", "read_json"))
    if re.match(r"\s*<[?!a-zA-Z]", text) and text.rstrip().endswith(">"):
        raise ValueError(no_table("XML or HTML", "read_xml"))
    lines = text.count("\n")
    limits.check_table(lines, 1)
    if declared := re.match(r'"?sep=([^"\n])"?\n', text, re.IGNORECASE):  # Excel's own hint
        text, delimiter = text[declared.end() - 1 :], declared[1]
    else:
        delimiter = _delimiter(text, decimal)
    if delimiter == WHITESPACE:
        gaps = sum(len(text[at : at + 2**20].split()) for at in range(0, len(text), 2**20))
    else:
        gaps = text.count(delimiter)
    limits.check_table(lines, 1, gaps)
    return list(_rows(text, delimiter, strict=True)), delimiter


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == WHITESPACE:
        lines = (" ".join(line.split()) for line in lines)
    else:
        lines = (line.rstrip(" \n") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # One stray quote would swallow the following rows into a single cell.
            if (
                strict
                and reader.line_num > start
                and any("\n" in cell and delimiter in cell for cell in cells)
            ):
                raise ValueError(f"line {start}: a quote opens and is not closed on that line.")
            yield Row(start, [cell.strip() for cell in cells])
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"line {start}: {error}.") from error


def _delimiter(text: str, decimal: str | None) -> str:
    lines = text[:2_000_000].split("\n")
    last = next((at for at in reversed(range(len(lines))) if _NUMBER_START.search(lines[at])), None)
    sample = "\n".join(lines if last is None else lines[: last + 1])  # without a footer of words
    shares = {each: _share_of_numbers(sample, each) for each in ("\t", ";", "|", ",", WHITESPACE)}
    if decimal == "," and '"' not in sample:
        shares[","] = -1.0
    # Names hold spaces and numbers hold commas, so the rarer delimiters go first.
    for rare in "\t;|":
        if shares[rare] > 0:
            return rare
    if max(shares.values()) < 0:
        return "\t"  # a single column
    # Spaces also split a date into numbers, but then leave commas in cells that are no numbers.
    unsplit = [
        cell for cell in lines[last or 0].split() if "," in cell and any_number(cell) is None
    ]
    if shares[","] > 0 and unsplit:
        return ","
    return max((",", WHITESPACE), key=shares.__getitem__)


def _share_of_numbers(sample: str, delimiter: str) -> float:
    """The share of cells that are numbers with this delimiter; -1 if it does not split the rows."""
    filled = (row.cells for row in _rows(sample, delimiter, strict=False) if any(row.cells))
    rows = list(islice(filled, _SAMPLE_ROWS))
    rows = rows[len(rows) // 2 :]  # titles are at the top
    if not rows or Counter(map(len, rows)).most_common(1)[0][0] < 2:
        return -1.0
    cells = [cell for row in rows for cell in row[:200] if cell]
    return sum(any_number(cell) is not None for cell in cells) / max(len(cells), 1)
