"""The workloads that textbooks use to tell policies apart."""

import itertools
import random
from collections.abc import Callable, Iterator
from pathlib import Path


def uniform(pages: int, chance: random.Random) -> Iterator[int]:
    while True:
        yield int(chance.random() * pages)


def eighty_twenty(pages: int, chance: random.Random) -> Iterator[int]:
    """80% of the references go to the first 20% of the pages."""
    hot = max(1, pages // 5)
    while True:
        if chance.random() < 0.8 or hot == pages:
            yield int(chance.random() * hot)
        else:
            yield hot + int(chance.random() * (pages - hot))


def looping(pages: int, chance: random.Random) -> Iterator[int]:
    while True:
        yield from range(pages)


GENERATORS: dict[str, Callable[[int, random.Random], Iterator[int]]] = {
    "no-locality": uniform, "80-20": eighty_twenty, "looping": looping,
}


def write(path: Path, name: str, pages: int, references: int, writes: int, seed: int) -> None:
    """`writes` is a percentage. It has a generator of its own, and so changes no page."""
    sequence = GENERATORS[name](pages, random.Random(seed))
    modes = random.Random(f"writes {seed}")
    with open(path, "w") as file:
        file.writelines(f"{page}w\n" if writes and modes.random() * 100 < writes else f"{page}\n"
                        for page in itertools.islice(sequence, references))
