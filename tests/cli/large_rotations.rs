//! Solids with laws at their Gauss points: large rotations, buckling and fibres, against closed forms.

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_close, assert_near, assert_says};

/// A cantilever of `quad9` with a length of 100 and a bending stiffness of 10000.
pub fn cantilever() -> Sandbox {
    const CELLS: usize = 80;
    let column = |step: usize| [-0.25, 0.0, 0.25].map(|y| [100.0 * step as f64 / (2 * CELLS) as f64, y]);
    let nodes: Vec<[f64; 2]> = (0..=2 * CELLS).flat_map(column).collect();
    let cells: Vec<_> =
        (0..CELLS).map(|cell| [1, 7, 9, 3, 4, 8, 6, 2, 5].map(|node| 6 * cell + node)).collect();
    Sandbox::with_model(format!(
        "space = '2d'
        materials.steel = {{ law = 'saint-venant', young = 960000, poisson = 0.0 }}
        materials.ply = {{ law = 'transversely-isotropic', young = 100, transverse_young = 10, shear_modulus = 5, \
            poisson = 0.3, transverse_poisson = 0.4 }}
        parts = [{{ on = 'all', element = 'solid', material = 'steel', plane = 'stress' }}]
        sets = {{ root = {{ box = [[0, -1], [0, 1]] }}, tip = {{ box = [[100, -1], [100, 1]] }}, pin = {{ near = [0, 0] }} }}
        supports = [{{ on = 'root', fix = ['ux'] }}, {{ on = 'pin', fix = ['uy'] }}]
        monitors = {{ along = {{ value = 'ux', on = 'tip' }}, across = {{ value = 'uy', on = 'tip' }} }}
        stages = [{{ loads = [{{ on = 'tip', fy = 2 }}] }}]
        mesh = {{ nodes = {nodes:?}, cells.beam = {{ shape = 'quad9', nodes = {cells:?} }} }}"
    ))
}

const PLY: &str = "parts.0.material='ply'";

#[test]
fn a_cantilever_bends_as_the_elastica() {
    let sandbox = cantilever();
    // The elliptic integrals of the elastica, at force x length² / stiffness = 2.
    for reuse in ["solver.reuse=true", "solver.reuse=false"] {
        sandbox.solve(&[reuse]);
        assert_near(sandbox.last("across"), 49.346, 1e-3);
        assert_near(sandbox.last("along"), -16.064, 1e-3);
        assert_near(sandbox.last("stored_energy"), sandbox.last("external_work"), 0.01);
    }
    assert_resumes(&sandbox, &[], 2);
}

#[test]
fn a_nearly_perfect_column_buckles_whatever_the_size_of_its_load() {
    let sandbox = cantilever();
    // With its end turned by a right angle, the elastica has a deflection of √2 / K and a force of K², for K = 1.85407.
    for force in [0.01, 1000.0] {
        let (load, end) =
            (format!("{{ on = 'tip', fx = {}, fy = {} }}", -force, 1e-4 * force), 3.4376 / force);
        sandbox.solve(&[&format!("stages=[{{ loads = [{load}], until = {{ load_factor = {end} }} }}]")]);
        assert_near(sandbox.last("across"), 76.276, 1e-3);
    }
}

#[test]
fn a_slanted_fibre_gives_the_modulus_of_laminate_theory() {
    let sandbox = cantilever();
    let (cosine, sine) = (0.64, 0.36);
    let compliance =
        cosine * cosine / 100.0 + sine * sine / 10.0 + cosine * sine * (1.0 / 5.0 - 2.0 * 0.3 / 100.0);
    let settings =
        [PLY, "parts.0.fibre={ direction = [4, 3] }", "stages.0.loads=[{ on = 'tip', fx = 1e-3 }]"];
    sandbox.solve(&settings);
    assert_close(&[sandbox.last("along")], &[2e-3 * 100.0 * compliance]);
    sandbox.solve(&[PLY, "parts.0.fibre={ along = 'root' }", settings[2]]);
    assert_close(&[sandbox.last("along"), sandbox.last("stored_energy")], &[0.02, 1e-5]);
}

#[test]
fn hoop_fibres_swell_as_a_cylindrically_orthotropic_tube() {
    let sandbox = Sandbox::with_example("thick-cylinder");
    let ply = "materials.steel={ law = 'transversely-isotropic', young = 4e5, transverse_young = 1e5, shear_modulus = 5e4, \
               poisson = 0.0, transverse_poisson = 0.0 }";
    // The displacement is A r² + B / r², since the hoops are four times as stiff. The radial stress at 100 and 200 gives
    // B = 200⁴ A, and 2e5 (100 A - B / 100³) = -100.
    let first = 100.0 / 2e5 / 1500.0;
    for fibre in ["parts.0.fibre={ about = [0, 0] }", "parts.0.fibre={ along = 'bore' }"] {
        sandbox.solve(&[ply, fibre]);
        assert_near(sandbox.last("displacement"), first * (1e4 + 16e4), 2e-3);
    }
}

#[test]
fn mistakes_are_named() {
    let crack = "materials.steel={ law = 'elastic', young = 1, poisson = 0, crack = { softening = 'linear', strength = 1, \
                 fracture_energy = 1 } }";
    for (settings, phrase) in [
        (&[PLY][..], "say how they lie"),
        (&["parts.0.fibre={ direction = [1, 0] }"], "has no fibres"),
        (&[PLY, "parts.0.fibre={ direction = [0, 0] }"], "no direction"),
        (&[PLY, "parts.0.fibre={ direction = [1, 0], about = [0, 0] }"], "write one of"),
        (&[PLY, "parts.0.fibre={ along = 'pin' }"], "no faces to follow"),
        (&[PLY, "parts.0.fibre={ along = 'root', direction = [1, 0] }"], "no direction"),
        (&["materials.ply.poisson=2"], "its square is below"),
        (&["materials.steel.shear_modulus=2"], "does not apply"),
        (&["parts.0.strain='small'"], "for large rotations"),
        (&[crack, "parts.0.strain='green'"], "need small strain"),
    ] {
        let flags: Vec<&str> = settings.iter().flat_map(|&setting| ["--set", setting]).collect();
        assert_says(&cantilever().run(2, &flags).stderr, &[phrase]);
    }
}
