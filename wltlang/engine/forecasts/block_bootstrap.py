"""`block_bootstrap`"""

import numpy as np

from wltlang.arrays import Labelled
from wltlang.engine.forecasts.learning import FitInput, Learned, learns
from wltlang.methods import block_bootstrap
from wltlang.model.futures.fitted import BlockBootstrap


@learns(BlockBootstrap)
def _block_bootstrap(node: BlockBootstrap, given: FitInput) -> Learned:
    experience = given.experience
    length = experience.steps(node.block, "block")
    experience.require(length + 2, f"a choice among blocks of {node.block} years")
    log_m, donors = experience.log_m(), experience.donors(node.donors)
    process = block_bootstrap.BlockBootstrap(log_m, length, donors, experience.system)

    def parameters() -> dict[str, Labelled]:
        yearly = np.diff(log_m, axis=0) / experience.width
        by_block = (log_m[length:] - log_m[:-length]) / node.block
        by_age = {
            "change": yearly.mean(axis=0),
            "sigma": yearly.std(axis=0, ddof=1) * np.sqrt(experience.width),
            "block_change": by_block.mean(axis=0),
            "block_sigma": by_block.std(axis=0),
        }
        overall = {"periods": len(log_m), "blocks": process.blocks}
        return {
            **{name: experience.labelled(v, experience.groups) for name, v in by_age.items()},
            **{
                k: experience.labelled(np.full(log_m.shape[1], 1.0 * n)) for k, n in overall.items()
            },
        }

    return Learned(experience, process, parameters)
