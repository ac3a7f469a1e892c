"""The only code that touches a vendor's library. It runs in a host process, never in this one."""

from irex.sandbox.limits import Limits
from irex.sdk.irex08.library import Sdk, load_sdk

__all__ = ["Limits", "Sdk", "load_sdk"]
