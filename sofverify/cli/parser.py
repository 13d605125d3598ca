"""The commands' arguments. Nothing heavy is imported here, so that ``--help`` answers at once."""

import argparse
from typing import Any

from sofverify import __version__

SETTINGS = {
    "nu": "the sublevel ν of the constants (default: J at γ₀ and K = 0)",
    "epsilon": "the gradient accuracy ε (default 1)",
    "delta0": "the failure probability of a gradient estimate (default 0.01)",
    "delta1": "the failure probability of a cost estimate (default 0.01)",
    "confidence": "a wanted success probability; δ₀ and δ₁ are solved for",
    "zeta": "the damping ζ of the discount update, in (0, 1)",
    "gamma0": "the first discount factor, with γ₀ρ(A)² < 1",
    "j_bar": "the cost bound J̄ (default: estimated)",
    "radius": "the bound d on initial states, at least √n",
}

LEARNER_SETTINGS = {
    "gamma0": (float, "γ₀ (guarded, paper)"),
    "zeta": (float, "ζ (guarded, paper)"),
    "epsilon": (float, "ε (paper)"),
    "step": (float, "η (paper)"),
    "smoothing": (float, "r (paper)"),
    "gradient_samples": (int, "Nᵉ (paper)"),
    "gradient_horizon": (int, "τᵉ (paper)"),
    "cost_samples": (int, "N (paper)"),
    "cost_horizon": (int, "τ (paper)"),
    "max_inner_steps": (int, "the budget of one inner loop (paper)"),
}

_METHODS = ("adaptive", "guarded", "paper")
_EXAMPLES = {
    "audit": ["audit", "audit helicopter.mat --dt 0.1", "audit rig.json --gain gain.csv"],
    "constants": ["constants paper-cartpole --confidence 0.95", "constants --latex"],
    "stabilize": ["stabilize rig.json --save-gain gain.mat", "stabilize --method paper --step 1e-4"],
    "decide": ["decide rig.mat --continuous --certificate proof.json"],
    "verify": ["verify proof.json"],
    "falsify": ["falsify lemma3.smooth --out counterexample.json", "falsify my.bound --claims my_claims.py"],
    "steps": ["steps"],
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sofverify",
        description="Verify the theory of model-free static output feedback (u = -Ky) on your own plant.",
        epilog=_epilog([examples[0] for examples in _EXAMPLES.values()])
        + "\n\nexit status: 0 done, 1 a negative result, 2 bad input",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"sofverify {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=_epilog(_EXAMPLES[name]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        if name in ("audit", "constants", "stabilize", "decide"):
            add_plant_arguments(sub)
        if name not in ("verify", "steps"):
            sub.add_argument("--seed", type=int, default=0, help="the random seed (default 0)")
        if name in ("audit", "verify", "falsify"):
            sub.add_argument(
                "--claims",
                action="append",
                default=[],
                metavar="FILE",
                help="a Python file with your own claims",
            )
        if name in ("audit", "stabilize", "decide"):
            sub.add_argument("--save-gain", metavar="FILE", help="write the gain as .json, .mat or .csv")
        return sub

    audit = command("audit", "decide, learn a gain, compute the constants and check every claim")
    audit.add_argument("--out", metavar="DIR", help="the report's folder (default reports/NAME)")
    audit.add_argument("--method", choices=_METHODS, default="guarded", help="the learner (default guarded)")
    audit.add_argument("--gain", metavar="FILE", help="audit this gain for u = -Ky in place of a learned one")
    audit.add_argument("--strict", action="store_true", help="exit 1 on known errata too")
    audit.add_argument("--max-rollouts", type=int, metavar="N", help="the learner's budget")
    _add_time_limit(audit, 20, "for deciding")

    constants = command("constants", "print the theory's formulas and their values")
    constants.add_argument("--latex", action="store_true", help="print LaTeX")
    for sub in (audit, constants):
        group = sub.add_argument_group("settings of the theory")
        for name, text in SETTINGS.items():
            _add_setting(group, name, float, text)

    stabilize = command("stabilize", "learn a stabilizing gain from rollouts alone")
    stabilize.add_argument(
        "--method", choices=_METHODS, default="adaptive", help="the learner (default adaptive)"
    )
    stabilize.add_argument("--max-rollouts", type=int, metavar="N", help="the budget of rollouts")
    stabilize.add_argument("--max-steps", type=int, metavar="N", help="the budget of time steps")
    stabilize.add_argument(
        "--risk", type=float, default=1e-6, help="the chance of a false 'stabilized' (default 1e-6)"
    )
    stabilize.add_argument(
        "--starts", choices=("gaussian", "sphere"), default="gaussian", help="the initial states"
    )
    group = stabilize.add_argument_group("settings of the guarded and paper learners")
    for name, (kind, text) in LEARNER_SETTINGS.items():
        _add_setting(group, name, kind, text)

    decide = command("decide", "prove that a stabilizing gain exists, or that none does")
    decide.add_argument("--certificate", metavar="FILE", help="write the proof, for verify")
    _add_time_limit(decide, 30, "before the answer is unknown")

    command("verify", "recheck a certificate or a counterexample exactly").add_argument(
        "file", metavar="FILE"
    )

    falsify = command("falsify", "search for a plant that breaks a claim")
    falsify.add_argument("claim", metavar="CLAIM", help="an id such as lemma3.smooth")
    falsify.add_argument("--form", choices=("printed", "repaired", "sharpened"), default="printed")
    falsify.add_argument(
        "--out", metavar="FILE", help="the counterexample (default reports/counterexamples/CLAIM-FORM.json)"
    )
    _add_time_limit(falsify, 30, "of search")

    command("steps", "prove or refute the scalar steps of the paper's proofs")
    return parser


def add_plant_arguments(parser: argparse.ArgumentParser, default: str | None = "paper-numerical") -> None:
    parser.add_argument(
        "plant",
        nargs="?",
        default=default,
        metavar="PLANT",
        help="a file, a folder, - for standard input, paper-numerical (the default) or paper-cartpole",
    )
    parser.add_argument(
        "--dt", type=float, metavar="T", help="the plant is continuous: sample it at this period"
    )
    parser.add_argument("--continuous", action="store_true", help="the plant is continuous")
    parser.add_argument("--discrete", action="store_true", help="the plant is discrete")


def _add_time_limit(parser: argparse.ArgumentParser, default: float, purpose: str) -> None:
    parser.add_argument(
        "--time-limit",
        type=float,
        default=default,
        metavar="S",
        help=f"seconds {purpose} (default {default})",
    )


def _add_setting(group: Any, name: str, kind: type, text: str) -> None:
    group.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar="X", help=text)


def _epilog(examples: list[str]) -> str:
    return "examples:\n" + "\n".join(f"  sofverify {example}" for example in examples)
