"""ICE 2006 both ways: an SDK as an executable, and an executable as a campaign's participant."""

from irex.ice.package import package_sdk
from irex.ice.wrapper import IceSummary, run_ice

__all__ = ["IceSummary", "package_sdk", "run_ice"]
