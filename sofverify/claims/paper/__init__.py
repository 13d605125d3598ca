"""The paper's claims, one lemma a file. They register in this order."""

from importlib import import_module

for _name in (
    "lemma1", "lemma2", "lemma3", "lemma4", "lemma5", "theorem1", "lemma6", "lemma7", "lemma8", "lemma9",
    "lemma10", "theorem2", "complexity", "appendix",
):  # fmt: skip
    import_module(f"{__name__}.{_name}")
