"""Tables, figures, the HTML page and terminal output."""

from typing import TYPE_CHECKING

from sofverify.lazy import lazy_exports

if TYPE_CHECKING:
    from sofverify.report.export import to_latex
    from sofverify.report.record import Audit
    from sofverify.report.values import ConstantValues

__all__ = ["Audit", "ConstantValues", "to_latex"]

__getattr__ = lazy_exports(__name__, {"Audit": "record", "ConstantValues": "values", "to_latex": "export"})
