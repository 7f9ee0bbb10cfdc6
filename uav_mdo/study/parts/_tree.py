"""Parts sorted into nested groups of like ones (a k-d tree), with each group's least and greatest figures."""

from collections.abc import Mapping

import numpy as np

from uav_mdo._arrays import Floats, Indices


class Forest:
    """A tree for each list of rows in `roots`, whose root is the node of that number.

    A node's halves are `first[node]` and the node after it. They part it along the one of the `scales` over which it
    is widest, and that is its `width`. A leaf has the width -1, and holds the one part `row[node]`.
    """

    def __init__(self, figures: Mapping[str, Floats], scales: list[Floats], roots: list[Indices]) -> None:
        table, scale = np.column_stack(list(figures.values())), np.column_stack(scales)
        rows, sizes = np.concatenate(roots), np.array([root.size for root in roots])
        levels, count = [], 0
        while sizes.size:
            starts, count = np.cumsum(sizes) - sizes, count + sizes.size
            spread = np.maximum.reduceat(scale[rows], starts) - np.minimum.reduceat(scale[rows], starts)
            splits = sizes > 1
            ends = [bound.reduceat(table[rows], starts) for bound in (np.minimum, np.maximum)]
            first = count + 2 * (np.cumsum(splits) - 1)
            levels.append((*ends, np.where(splits, spread.max(axis=1), -1), first, rows[starts]))
            node = np.repeat(np.arange(sizes.size), sizes)
            rows = rows[np.lexsort((scale[rows, spread.argmax(axis=1)[node]], node))][splits[node]]
            sizes = np.column_stack([sizes[splits] // 2, (sizes[splits] + 1) // 2]).ravel()
        least, greatest, self.width, self.first, self.row = map(np.concatenate, zip(*levels, strict=True))
        self.least = dict(zip(figures, least.T.copy(), strict=True))
        self.greatest = dict(zip(figures, greatest.T.copy(), strict=True))
