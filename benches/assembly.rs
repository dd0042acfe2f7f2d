//! Full assembly of the stiffness on a pattern that exists, for tet4 and hex8, on one thread and on two.
//!
//! The meshes are cubes of 100k unknowns. If `SNAPBACK_BENCH_TET4` or `SNAPBACK_BENCH_HEX8` names a mesh file,
//! that is used instead, so that another program can be timed on the same one.

use criterion::{Criterion, Throughput};
use snapback_elements::{Geometry, Hex8, Solid, Tet4};
use snapback_materials::Elastic;
use snapback_materials::tensor::Vector;
use snapback_mesh::{Mesh, Shape, spatial_order};
use snapback_solver_core::{Assembler, Matrix};

const DIVISIONS: u32 = 32;
const HEXAHEDRON: [[usize; 8]; 1] = [[0, 1, 3, 2, 4, 5, 7, 6]];
/// Kuhn's six tetrahedra round the diagonal of a cube, whose corners are numbered by the bits of x, y and z.
const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    bench::<Tet4, 4>(&mut criterion, Shape::Tet4, &TETRAHEDRA);
    bench::<Hex8, 8>(&mut criterion, Shape::Hex8, &HEXAHEDRON);
    criterion.final_summary();
}

fn bench<G: Geometry<N>, const N: usize>(criterion: &mut Criterion, shape: Shape, split: &[[usize; N]]) {
    let mesh = match std::env::var_os(format!("SNAPBACK_BENCH_{}", shape.name().to_uppercase())) {
        Some(path) => snapback_io::read_mesh(path.as_ref()).unwrap(),
        None => cube(shape, split),
    };
    let (points, cells) = in_spatial_order::<N>(&mesh, shape);
    let offsets = |count: usize, width: usize| Vec::from_iter((0..=count).map(|item| (item * width) as u32));
    let assembler = Assembler::new(&offsets(points.len(), 3), &offsets(cells.len(), N), cells.as_flattened());
    let mut matrix = Matrix::zeros(assembler.pattern());
    let solid = Solid::new(Elastic::new(30000.0, 0.2).unwrap().moduli(None), 1.0);

    let mut group = criterion.benchmark_group(format!("assembly-{}", shape.name()));
    group.throughput(Throughput::Elements(cells.len() as u64));
    let pool = |threads: usize| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let assemble = |pool: &rayon::ThreadPool, matrix: &mut Matrix| {
        pool.install(|| {
            matrix.clear();
            assembler.assemble(0..cells.len(), matrix, |cell, local| {
                solid.stiffness::<G, N>(&cells[cell].map(|node| points[node as usize]), local);
            });
        });
    };
    for (threads, pool) in [1, 2].map(|threads| (threads, pool(threads))) {
        group.bench_function(format!("threads-{threads}"), |bencher| {
            bencher.iter(|| assemble(&pool, &mut matrix))
        });
    }
    // Two assemblies that share no work show how much faster the machine lets two threads be.
    let (pools, mut other) = ([pool(1), pool(1)], matrix.clone());
    group.bench_function("two-at-once", |bencher| {
        bencher.iter(|| {
            std::thread::scope(|scope| {
                scope.spawn(|| assemble(&pools[0], &mut other));
                assemble(&pools[1], &mut matrix);
            });
        });
    });
    group.finish();
}

fn cube<const N: usize>(shape: Shape, split: &[[usize; N]]) -> Mesh {
    let side = DIVISIONS + 1;
    let place = |node: u32| [node % side, node / side % side, node / side / side];
    let mut mesh = Mesh::default();
    for node in 0..side.pow(3) {
        mesh.add_node(u64::from(node), place(node).map(f64::from));
    }
    for first in (0..side.pow(3)).filter(|&node| !place(node).contains(&DIVISIONS)) {
        let node =
            |bits: usize| (0..3).fold(first, |node, axis| node + (bits as u32 >> axis & 1) * side.pow(axis));
        for corners in split {
            mesh.add_cell(mesh.cell_count() as u64, shape, &corners.map(node)).unwrap();
        }
    }
    mesh
}

/// Numbers nodes and cells as a model does.
fn in_spatial_order<const N: usize>(mesh: &Mesh, shape: Shape) -> (Vec<Vector>, Vec<[u32; N]>) {
    let order = spatial_order(mesh.points());
    let mut renumbered = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&old, new)| renumbered[old as usize] = new);
    let cells: Vec<u32> = (0..mesh.cell_count() as u32).filter(|&cell| mesh.shape(cell) == shape).collect();
    let centroids: Vec<[f64; 3]> = cells.iter().map(|&cell| mesh.centroid(cell)).collect();
    let nodes = |cell: u32| std::array::from_fn(|corner| renumbered[mesh.nodes(cell)[corner] as usize]);
    (
        order.iter().map(|&node| mesh.points()[node as usize].into()).collect(),
        spatial_order(&centroids).iter().map(|&position| nodes(cells[position as usize])).collect(),
    )
}
