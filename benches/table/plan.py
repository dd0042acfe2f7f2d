"""The rows of the table by name, each with the meshes that it is measured on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from . import assembly, beams, dome, factorisation, frames, growth, lattices, static
from .meshes import BEAM_2D, BEAM_3D, CUBE_HEX8, CUBE_TET4, SQUARE, Body, Mesh
from .report import Finding


@dataclass(frozen=True)
class Job:
    """`measure` takes the meshes as its arguments."""

    measure: Callable[..., Iterator[Finding]]
    meshes: tuple[Mesh, ...] = ()


def plan(quick: bool) -> dict[str, Job]:
    """The jobs, in the order of the table."""

    def mesh(body: Body, full: int, small: int) -> Mesh:
        return Mesh(body, small if quick else full)

    square, cube = mesh(SQUARE, 500_000, 20_000), mesh(CUBE_HEX8, 100_000, 6_000)
    return {
        "factor-2d": Job(factorisation.against_peers, (square,)),
        "factor-3d": Job(factorisation.against_peers, (cube,)),
        "beam-2d": Job(beams.whole_run, (mesh(BEAM_2D, 200_000, 6_000),)),
        "beam-3d": Job(beams.whole_run, (mesh(BEAM_3D, 100_000, 3_000),)),
        "reuse-2d": Job(beams.without_reuse, (mesh(BEAM_2D, 10_000, 2_000),)),
        "reuse-3d": Job(beams.without_reuse, (mesh(BEAM_3D, 6_000, 2_000),)),
        **{
            f"lattice-{name}": Job(
                partial(lattices.whole_run, lattice.coarsened(quick))
            )
            for name, lattice in lattices.FRACTURES.items()
        },
        "generation": Job(partial(lattices.generation, quick)),
        "kalthoff": Job(partial(lattices.kalthoff, quick)),
        "dome": Job(partial(dome.against_opensees, 15 if quick else 75)),
        "frame": Job(
            partial(frames.against_opensees, *((4, 2) if quick else (20, 10)))
        ),
        "assembly": Job(
            assembly.against_akantu, (mesh(CUBE_TET4, 100_000, 6_000), cube)
        ),
        "static": Job(static.against_calculix, (cube,)),
        "growth-2d": Job(growth.between, (mesh(SQUARE, 50_000, 2_000), square)),
        "growth-3d": Job(growth.between, (mesh(CUBE_HEX8, 10_000, 600), cube)),
        "size-2d": Job(beams.memory, (mesh(BEAM_2D, 2_000_000, 12_000),)),
        "size-3d": Job(beams.memory, (mesh(BEAM_3D, 500_000, 6_000),)),
        "iterative": Job(beams.without_factor, (mesh(BEAM_3D, 1_000_000, 6_000),)),
    }
