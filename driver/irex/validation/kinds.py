"""The one place where a kind of SDK is chosen."""

from irex.errors import InputError
from irex.validation.irex08.suite import IREX08
from irex.validation.irex10.suite import IREX10
from irex.validation.kind import SdkKind
from irex.validation.python.suite import PYTHON

# Asked in this order. IREX 08 comes last: it takes anything, and says what is wrong with it.
KINDS: dict[str, SdkKind] = {"python": PYTHON, "irex10": IREX10, "irex08": IREX08}


def kind_of(spec: str) -> SdkKind:
    return next(kind for kind in KINDS.values() if kind.recognises(spec))


def kind_named(name: str) -> SdkKind:
    if name not in KINDS:
        raise InputError(f'there is no kind of SDK "{name}"; expected {", ".join(KINDS)}')
    return KINDS[name]
