"""An evaluation driver for iris recognition, after NIST's IREX 08 plan.

The public library is what each subpackage lists in its ``__all__``; the modules inside the
subpackages are private.
"""

from irex.errors import InputError, IrexError, IrexWarning

__version__ = "0.1.0"
"""The number of this release, as `irex --version` prints it."""

__all__ = ["InputError", "IrexError", "IrexWarning", "__version__"]
