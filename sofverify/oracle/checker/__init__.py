"""The certificate checker. It imports nothing from the searches, and computes with rationals and balls."""

from sofverify.oracle.checker.certificate import check_certificate
from sofverify.oracle.checker.document import Rejected, Verification

__all__ = ["Rejected", "Verification", "check_certificate"]
