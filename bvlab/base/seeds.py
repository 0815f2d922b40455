"""Seeds that mean the same on every machine."""

from hashlib import sha256
from numbers import Integral
from unicodedata import normalize

from bvlab.base.errors import BvlabError

Seed = int | str


def seed_text(seed: Seed) -> str:
    """7 and "7" are one seed, and so is a name however its accents were typed."""
    if not isinstance(seed, Integral | str):
        raise BvlabError(f"The seed is {seed!r}. Give a whole number, or a name in quotes.")
    return normalize("NFC", str(seed)).strip()


def digest(*seeds: Seed) -> bytes:
    """32 bytes that depend on these seeds and on nothing else."""
    return sha256("\0".join(map(seed_text, seeds)).encode(errors="replace")).digest()
