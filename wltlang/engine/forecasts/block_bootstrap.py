"""`block_bootstrap`"""

import numpy as np

from wltlang.arrays import Floats, Labelled
from wltlang.diagnostics import error
from wltlang.engine.forecasts.learning import FitInput, Learned, learns
from wltlang.methods import block_bootstrap
from wltlang.model.futures.fitted import BlockBootstrap


@learns(BlockBootstrap)
def _block_bootstrap(node: BlockBootstrap, given: FitInput) -> Learned:
    experience = given.experience
    length = experience.steps(node.block, "block")
    experience.require(length + 2, f"a choice among blocks of {node.block} years")
    log_m, donors = experience.log_m(), experience.donors(node.donors)
    chances = experience.run_weights(length + 1)
    if chances is not None and np.count_nonzero(chances) < 2:
        message = f"these weights leave no choice among blocks of {node.block} years"
        raise error("E613", message, node.where.of("weights"), "give a shorter `block`")
    process = block_bootstrap.BlockBootstrap(log_m, length, donors, experience.system, chances)

    def parameters() -> dict[str, Labelled]:
        yearly = np.diff(log_m, axis=0) / experience.width
        by_block = (log_m[length:] - log_m[:-length]) / node.block
        weights = experience.run_weights(2)
        steps = len(yearly) if weights is None else weights.sum()
        change, variance = _moments(yearly, weights)
        block_change, block_variance = _moments(by_block, chances)
        by_age = {
            "change": change,
            "sigma": np.sqrt(variance * steps / (steps - 1) * experience.width),
            "block_change": block_change,
            "block_sigma": np.sqrt(block_variance),
        }
        blocks = process.blocks if chances is None else np.count_nonzero(chances)
        overall = {"periods": np.count_nonzero(experience.weights), "blocks": blocks}
        return {
            **{name: experience.labelled(v, experience.groups) for name, v in by_age.items()},
            **{
                k: experience.labelled(np.full(log_m.shape[1], 1.0 * n)) for k, n in overall.items()
            },
        }

    return Learned(experience, process, parameters)


def _moments(values: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    """The mean and the variance along the first axis."""
    mean = np.average(values, axis=0, weights=weights)
    return mean, np.average((values - mean) ** 2, axis=0, weights=weights)
