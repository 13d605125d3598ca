"""Model-based truth: exact costs, J̄, stabilizability and its certificates."""

from sofverify.oracle.cost import Evaluation, cost, evaluate

__all__ = ["Evaluation", "cost", "evaluate"]
