"""Searches for exact proofs. Each returns the ``proof`` object of a certificate, for the checker to judge."""
