"""An SDK is a bundle: its code and all that it may read, hashed, and run from a private copy."""

from irex.sandbox.bundle.contents import Bundle, Part
from irex.sandbox.bundle.gathering import check_privacy, config_of, gather, located

__all__ = ["Bundle", "Part", "check_privacy", "config_of", "gather", "located"]
