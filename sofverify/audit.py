"""audit_plant() and constants(), and ``python -m sofverify.audit``, whose ``--help`` loads neither."""

import sys
from typing import TYPE_CHECKING

from sofverify.lazy import lazy_exports

if TYPE_CHECKING:
    from sofverify.auditor import audit_plant, constants

__all__ = ["audit_plant", "constants"]

__getattr__ = lazy_exports("sofverify", dict.fromkeys(__all__, "auditor"))

if __name__ == "__main__":
    from sofverify.cli import main

    raise SystemExit(main(["audit", *sys.argv[1:]]))
