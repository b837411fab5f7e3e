"""What the names of columns mean."""

import re

_ENTITY = "(id|name|index|idx|no|nr|number|label)?"
_ROLES = {
    "ue": f"(ue|user|rx|receiver|terminal|point|sample|scan){_ENTITY}",
    "an": f"(an|ap|bs|tx|gnb|enb|cell|site|transmitter|accesspoint|accessnode|basestation){_ENTITY}"
    "|pci|bssid",
    "id": r"id|name|index|idx|no|nr|row|label|unnamed0+|level0|uean|anue",
    **{axis: f"(ue|an|rx|tx)?(pos|position|coord)?{axis}(pos|position|coord)?m?" for axis in "xy"},
    "z": "(ue|an|rx|tx)?(pos|position|coord)?(z|height)(pos|position|coord)?m?",
    "degrees": "(lat|latitude|lon|lng|long|longitude)(deg)?",
    "other": "(time|timestamp|date|datetime|utc|epoch)(s|ms)?|(alt|altitude|elevation|distance)m?"
    "|(floor|building|room|space|phone|device)(id|no|number)?|relativeposition"
    "|speed(kmh|ms)?|heading|accuracy|comments?|notes?|easting|northing",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_UNIT = re.compile(r"[\[(]?(db|dbm|m|s|deg|mw|w|linear|-)?[\])]?", re.IGNORECASE)
_SUMMARY = re.compile(
    "total|sum|mean|average|avg|median|min|minimum|max|maximum|std", re.IGNORECASE
)


def role(name: str) -> str | None:
    """One of `_ROLES`, or None for a name that may be an AN's."""
    key = re.sub(r"[\W_]", "", name.lower())
    return next((each for each, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None)


def is_unit(text: str) -> bool:
    return _UNIT.fullmatch(text) is not None


def is_summary(text: str) -> bool:
    """Whether a row or column of this name holds a statistic of the others."""
    return _SUMMARY.fullmatch(text.rstrip(":")) is not None


def family(name: str) -> str:
    """The name without its digits: WAP001 and WAP002 are of one family."""
    return re.sub(r"\d+", "", name.lower())


def some(names: list[str], most: int = 12) -> str:
    """A list for a message, cut short if long."""
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:40] for name in names[:most]) + more
