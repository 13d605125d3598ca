"""The paper's two examples, each with the settings printed beside it."""

from sofverify.plant.model import Plant

EXAMPLES = {
    plant.name: plant
    for plant in (
        Plant(
            A=[[4.5, 2.8, 0, 0], [3.0, 2, 0, 0], [2, 0, 1.4, 0], [1.5, 0, 2, 0.4]],
            B=[[2], [2], [1], [0]],
            C=[[1, 0, 0.3, 0], [0, 1.0, 0, 0]],
            name="paper-numerical",
            suggested=(("gamma0", 0.01), ("zeta", 0.9), ("smoothing", 1e-3), ("gradient_samples", 60)),
        ),
        Plant(
            A=[[1, 0.02, 0.1, 0], [0, 1.05, 0, 0.1], [0, 0.41, 1, 0.02], [0, 1.02, 0, 1.05]],
            B=[[0.01], [0.02], [0.2], [0.41]],
            C=[[1, 0, 2, 1], [0, 2, 1, 2]],
            Q=2,  # printed as 2·I₂, which does not fit four states
            dt=0.1,
            name="paper-cartpole",
            suggested=(("gamma0", 0.1), ("zeta", 0.8), ("smoothing", 1e-2), ("gradient_samples", 40)),
        ),
    )
}
