"""Random specimens in the plane, in units of their depth. Each breaks in two, so its load can fall to nothing."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

Point = tuple[float, float]
Box = tuple[Point, Point]

NOTCH_WIDTH = 0.02
OVERHANG = 0.25


@dataclass
class Specimen:
    """A rectangle from the origin to (`length`, 1), less its notches and holes."""

    length: float
    # The longest way that one crack may have to go.
    ligament: float = 1.0
    notches: list[Box] = field(default_factory=list)
    holes: list[tuple[Point, float]] = field(default_factory=list)
    # Places, flat or a point, with the unknowns that are fixed there.
    supports: list[tuple[Box, list[str]]] = field(default_factory=list)
    loads: list[tuple[Box, str, float]] = field(default_factory=list)

    def neck(self) -> float:
        """The depth that the deepest notch leaves."""
        depths = (min(high[1], 1) - max(low[1], 0) for low, high in self.notches)
        return 1.0 - max(depths, default=0.0)

    def points(self) -> list[Point]:
        places = [item[0] for item in self.supports] + [item[0] for item in self.loads]
        return sorted({low for low, high in places if low == high})


def _at(x: float, y: float) -> Box:
    return ((x, y), (x, y))


def _notch(x: float, low: float, high: float) -> Box:
    return ((x - NOTCH_WIDTH / 2, low), (x + NOTCH_WIDTH / 2, high))


def plain_bar(random: Random) -> Specimen:
    """Pulled by a force, which lets its end turn, or by a motion, which does not."""
    length = random.uniform(1.5, 3.0)
    right = ((length, 0.0), (length, 1.0))
    return Specimen(
        length,
        supports=[
            (((0.0, 0.0), (0.0, 1.0)), ["ux"]),
            (_at(0.0, 0.5), ["uy"]),
            (_at(length, 0.5), ["uy"]),
        ][: random.choice((2, 3))],
        loads=[(right, random.choice(("ux", "fx")), 1.0)],
    )


def notched_bar(random: Random) -> Specimen:
    bar, depth = plain_bar(random), random.uniform(0.1, 0.5)
    bar.notches = [_notch(random.uniform(0.35, 0.65) * bar.length, -1.0, depth)]
    bar.ligament = 1.0 - depth
    return bar


def twice_notched_bar(random: Random) -> Specimen:
    """Its two cracks meet, or pass each other."""
    bar, depth = plain_bar(random), random.uniform(0.1, 0.25)
    offset = random.choice((0.0, random.uniform(0.0, 0.2)))
    bar.notches = [
        _notch(bar.length / 2 - offset, -1.0, depth),
        _notch(bar.length / 2 + offset, 1.0 - depth, 2.0),
    ]
    return bar


def slit_bar(random: Random) -> Specimen:
    """Several inner slits, each of which starts two cracks."""
    bar, count = plain_bar(random), random.randint(1, 3)
    for index in range(count):
        x = bar.length * (0.3 + 0.4 * (index + random.uniform(0.2, 0.8)) / count)
        y, half = random.uniform(0.35, 0.65), random.uniform(0.08, 0.2)
        bar.notches.append(_notch(x, y - half, y + half))
    return bar


def _drill(specimen: Specimen, random: Random, count: int, span: Point) -> Specimen:
    """Adds up to `count` holes, with their centres in this span of x."""
    for _ in range(20 * count):
        (x, y), radius = (
            (random.uniform(*span), random.uniform(0.3, 0.7)),
            random.uniform(0.06, 0.16),
        )
        gaps = [
            abs(complex(x - a, y - b)) - other for (a, b), other in specimen.holes
        ] + [abs(x - low[0]) for low, _ in specimen.notches]
        if len(specimen.holes) < count and all(gap > radius + 0.1 for gap in gaps):
            specimen.holes.append(((x, y), radius))
    return specimen


def perforated_bar(random: Random) -> Specimen:
    bar = plain_bar(random)
    span = (0.3 * bar.length, 0.7 * bar.length)
    return _drill(bar, random, random.randint(1, 4), span)


def plain_beam(random: Random) -> Specimen:
    length = random.uniform(3.0, 4.5)
    return Specimen(
        length,
        supports=[
            (_at(OVERHANG, 0.0), ["ux", "uy"]),
            (_at(length - OVERHANG, 0.0), ["uy"]),
        ],
        loads=[(_at(length / 2, 1.0), random.choice(("uy", "fy")), -1.0)],
    )


def four_point_beam(random: Random) -> Specimen:
    """Its moment is uniform over the middle, so several cracks compete."""
    beam = plain_beam(random)
    half = random.uniform(0.1, 0.2) * beam.length
    beam.loads = [(_at(beam.length / 2 + x, 1.0), "fy", -0.5) for x in (-half, half)]
    return beam


def _notched_beam(random: Random, offset: float) -> Specimen:
    beam, depth = plain_beam(random), random.uniform(0.2, 0.5)
    beam.notches = [_notch(beam.length / 2 + offset, -1.0, depth)]
    beam.ligament = 1.0 - depth if offset == 0.0 else 1.0
    return beam


def notched_beam(random: Random) -> Specimen:
    return _notched_beam(random, 0.0)


def off_centre_beam(random: Random) -> Specimen:
    return _notched_beam(random, random.uniform(0.2, 0.7))


def perforated_beam(random: Random) -> Specimen:
    beam = _notched_beam(random, random.uniform(0.2, 0.6))
    span = (beam.length / 2 - 0.4, beam.length / 2 + 0.5)
    return _drill(beam, random, random.randint(1, 2), span)


def sheared_beam(random: Random) -> Specimen:
    """Four-point shear after Arrea and Ingraffea, with forces on short plates."""
    inner, outer, middle = random.uniform(0.2, 0.4), 1.5, 1.5 + OVERHANG
    return Specimen(
        2 * middle,
        notches=[_notch(middle, -1.0, random.uniform(0.25, 0.4))],
        supports=[
            (_at(middle - inner, 0.0), ["ux", "uy"]),
            (_at(middle + outer, 0.0), ["uy"]),
        ],
        loads=[
            (_at(middle + inner, 1.0), "fy", -1.0),
            (_at(middle - outer, 1.0), "fy", -inner / outer),
        ],
    )


def wedge_split(random: Random) -> Specimen:
    """A block that is pushed apart on the sides of a wide groove."""
    length, depth = random.uniform(1.0, 1.4), random.uniform(0.4, 0.55)
    left, right = length / 2 - 0.12, length / 2 + 0.12
    return Specimen(
        length,
        ligament=1.0 - depth,
        notches=[((left, 0.8), (right, 2.0)), _notch(length / 2, 1.0 - depth, 2.0)],
        supports=[
            (_at(0.25 * length, 0.0), ["ux", "uy"]),
            (_at(0.75 * length, 0.0), ["uy"]),
        ],
        loads=[
            (((left, 0.8), (left, 1.0)), "fx", -1.0),
            (((right, 0.8), (right, 1.0)), "fx", 1.0),
        ],
    )


def l_panel(random: Random) -> Specimen:
    """After Winkler: the crack curves out of a re-entrant corner."""
    leg, arm = random.uniform(0.4, 0.6), random.uniform(0.4, 0.6)
    return Specimen(
        1.0,
        ligament=max(leg, 1.0 - arm),
        notches=[((leg, -1.0), (2.0, arm))],
        supports=[(((0.0, 0.0), (leg, 0.0)), ["ux", "uy"])],
        loads=[(_at(0.9, arm), random.choice(("uy", "fy")), 1.0)],
    )


KINDS: tuple[Callable[[Random], Specimen], ...] = (
    plain_bar,
    notched_bar,
    twice_notched_bar,
    slit_bar,
    perforated_bar,
    plain_beam,
    four_point_beam,
    notched_beam,
    off_centre_beam,
    perforated_beam,
    sheared_beam,
    wedge_split,
    l_panel,
)
