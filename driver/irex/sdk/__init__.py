"""The only code that touches a vendor's library. It runs in a host process, never in this one."""

from irex.sdk.calls import Limits
from irex.sdk.library import Sdk, load_sdk

__all__ = ["Limits", "Sdk", "load_sdk"]
