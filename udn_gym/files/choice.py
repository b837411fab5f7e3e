"""Choose one of the sheets or arrays in a file."""


def choose(names: list[str], wanted: str | None, things: str, flag: str) -> str:
    listed = ", ".join(names[:20]) or "none"
    if wanted is None:
        if len(names) == 1:
            return names[0]
        if not names:
            raise ValueError(f"it has no {things}.")
        raise ValueError(f"it has {len(names)} {things}: {listed}. Choose one with {flag}.")
    for name in sorted(names, key=lambda each: each != wanted):
        if name.lower() == str(wanted).lower():
            return name
    raise ValueError(f"{flag} {wanted} is not in it. It has: {listed}.")
