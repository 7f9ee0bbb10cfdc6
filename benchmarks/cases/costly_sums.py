"""A sum of 40 or 100 lognormal inputs, three standard deviations short of its limit, by active learning."""

import numpy as np
import openmdao.api as om

import uav_mdo as um


def assess_sum(size: int, seed: int = 0) -> um.Estimate:
    model = om.ExecComp("total = sum(x)", x=np.ones(size))
    limit = um.Limit("total", upper=size + 0.6 * np.sqrt(size))
    random = um.RandomInputs({"x": um.LogNormal(std=0.2)})
    return um.assess(model, random, limit, method="active", seed=seed, options={"initial_runs": size // 2})


def main() -> dict[int, um.Estimate]:
    results = {size: assess_sum(size) for size in (40, 100)}
    for size, result in results.items():
        print(f"{size} inputs: {result}")
    return results


if __name__ == "__main__":
    main()
