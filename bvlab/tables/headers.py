"""The names that people give their columns."""

import re

FAMILY = ("animal", "sire", "dam")

_ANIMALS = "animal anim individual indiv ind calf lamb kid piglet foal progeny offspring"
_USUAL = {
    "animal": f"{_ANIMALS} id iid tag eartag",
    "sire": "sire father ram bull boar stallion buck sid",
    "dam": "dam mother ewe sow mare doe did mid",
    "sex": "sex gender",
    "born": "born birthdate birthyear byear dob yob dateofbirth yearofbirth yearborn",
}
_ROLES = {
    spelling: role
    for role, words in _USUAL.items()
    for word in words.split()
    for spelling in (word, f"{word}id", f"id{word}", f"{word}no", f"{word}number", f"{word}tag")
}


def plain(header: object) -> str:
    """A header without what does not tell two apart: case, spaces and joining marks."""
    return re.sub(r"[\s_.#\ufeff\u200b]|(?<=[^\W\d])-(?=[^\W\d])", "", str(header)).casefold()


def role(header: object) -> str | None:
    """Which of animal, sire, dam, sex and born a header usually means, if any."""
    return _ROLES.get(plain(header))
