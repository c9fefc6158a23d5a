"""The pipes on offer by size and wall, for local searches that step from one pipe to those near it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from hydraulics.pipe import Pipe
from optim.problem import listing_of, size_of


class PipeLadder:
    """Numbers the listings of some pipes. Each number stands for all the flange classes and service lives of one."""

    def __init__(self, pipes: Sequence[Pipe]) -> None:
        variants: dict[Hashable, list[Pipe]] = defaultdict(list)
        for pipe in pipes:
            variants[listing_of(pipe)].append(pipe)
        self.variants, self._numbers = list(variants.values()), {kind: n for n, kind in enumerate(variants)}
        self._sizes: dict[tuple[str, float, Hashable], list[int]] = defaultdict(list)
        for number, (pipe, *_) in enumerate(self.variants):
            self._sizes[pipe.material, pipe.nominal, size_of(pipe)].append(number)

    def number_of(self, pipe: Pipe) -> int:
        """Return the number of a pipe's listing."""
        return self._numbers[listing_of(pipe)]

    def rating(self, kind: int) -> float:
        """Return the highest rating of a listing, in pascals."""
        return max(pipe.rating for pipe in self.variants[kind])

    def neighbours(self, kind: int, rating: float) -> Iterator[int]:
        """Yield the walls nearest to a rating, in a pipe's own size and the next each way, and in the nearest size of
        each other material.
        """
        own, sizes = self.variants[kind][0], self._sizes
        alike = sorted((size for size in sizes if size[0] == own.material), key=lambda size: size[1])
        place = alike.index((own.material, own.nominal, size_of(own)))
        by_bore = sorted(sizes, key=lambda size: -abs(self.variants[sizes[size][0]][0].bore - own.bore))
        others = {size[0]: size for size in by_bore if size[0] != own.material}
        for size in (*alike[max(place - 1, 0) : place + 2], *others.values()):
            walls = sorted(sizes[size], key=self.rating)
            first = next((n for n, wall in enumerate(walls) if self.rating(wall) >= rating), len(walls))
            yield from walls[max(first - 1, 0) : first + 1 + (size == alike[place])]

    def near(self, pipe: Pipe) -> list[Pipe]:
        """Return the neighbours of a pipe, each in the variant that is most like it."""

        def unlike(other: Pipe) -> tuple[bool, bool]:
            return other.service_life != pipe.service_life, other.flange_class != pipe.flange_class

        own = self.number_of(pipe)
        return [min(self.variants[kind], key=unlike) for kind in self.neighbours(own, self.rating(own)) if kind != own]

    def next_size(self, pipe: Pipe, side: int) -> Pipe:
        """Return the strongest neighbour in the next size up (1) or down (−1) of a material, or else the pipe."""
        beyond = (
            one for one in self.near(pipe) if one.material == pipe.material and side * (one.nominal - pipe.nominal) > 0
        )
        return max(beyond, key=lambda one: one.rating, default=pipe)
