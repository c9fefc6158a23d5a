"""Where each node stands in a diagram of a tree."""

import numpy as np

from hydraulics.constants import Array
from hydraulics.networks.network import Tree


def places(tree: Tree) -> Array:
    """[node, 2]: its distance from the root, and its row. A trunk keeps the row of its longest branch."""
    rows, count, waiting = np.zeros(len(tree.nodes)), 0, [tree.root]
    reach = tree.worst_abreast(tree.reach).tolist()
    while waiting:
        node = waiting.pop()
        rows[node] = count
        count += not tree.children[node]
        # The branch that leaves last is drawn next to the trunk, so that no two cross.
        waiting += sorted(tree.children[node], key=lambda child: (reach[child], -child))
    return np.column_stack([tree.distance, rows])
