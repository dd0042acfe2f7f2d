//! The field files, as VTK's own reader sees them.

use std::path::Path;

use serde::Deserialize;

use crate::lattices::{BREAKS, CUBE, LATTICE};
use crate::sandbox::{OVERLOAD, PLATE, STRIP, Sandbox, assert_close};

#[derive(Deserialize)]
struct Series<P, C> {
    steps: Vec<Frame<P, C>>,
}

#[derive(Deserialize)]
struct Frame<P, C> {
    /// VTK gives the only step of a file no time.
    time: Option<f64>,
    points: Vec<[f64; 3]>,
    cells: Vec<Vec<usize>>,
    measures: Vec<f64>,
    point_data: P,
    cell_data: C,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct OnPoints {
    rotation: Vec<[f64; 3]>,
    displacement: Vec<[f64; 3]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OnBody {
    stress: Vec<[f64; 6]>,
    crack_opening: Option<Vec<f64>>,
    dissipation: Option<Vec<f64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct OnCracks {
    opening: Vec<f64>,
    sliding: Vec<f64>,
    normal: Vec<[f64; 3]>,
    traction: Vec<[f64; 3]>,
    damage: Vec<f64>,
    crack: Vec<f64>,
}

fn read<C: for<'de> Deserialize<'de>>(sandbox: &Sandbox, name: &str) -> Vec<Frame<OnPoints, C>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let file = sandbox.path(&format!("model.results/{name}"));
    let printed = sandbox.python([root.join("tests/vtk/read_series.py"), file]);
    serde_json::from_slice::<Series<OnPoints, C>>(&printed).unwrap().steps
}

fn times<P, C>(frames: &[Frame<P, C>]) -> Vec<f64> {
    frames.iter().map(|frame| frame.time.unwrap()).collect()
}

#[test]
fn every_step_of_a_cracking_strip_is_the_closed_form() {
    // A bar in uniform tension with one linear cohesive crack: stress = strength (1 - opening / critical),
    // and the end moves by the opening and the elastic stretch.
    let (length, area, young, strength, critical) = (30.0, 10.0, 30000.0, 3.0, 2.0 * 0.1 / 3.0);
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.run(0, &[]);
    let (body, cracks) =
        (read::<OnBody>(&sandbox, "results.vtkhdf"), read::<OnCracks>(&sandbox, "cracks.vtkhdf"));
    assert_eq!(times(&body), sandbox.column("time"));
    assert_eq!(times(&cracks), sandbox.column("time"));
    let [force, moved, dissipated] =
        ["force", "displacement", "dissipated_energy"].map(|name| sandbox.column(name));
    let near = |actual: f64, expected: f64, scale: f64| (actual - expected).abs() < 1e-4 * scale;

    for (step, (body, cracks)) in body.iter().zip(&cracks).enumerate() {
        let stress = force[step] / area;
        let opening = moved[step] - stress * length / young;
        assert_close(&[body.measures.iter().sum()], &[length * area]);
        assert_eq!(body.points[3], [length, 0.0, 0.0]);
        assert_close(&body.point_data.displacement[3], &[moved[step], 0.0, 0.0]);
        assert_eq!(body.cell_data.stress.len(), 6);
        assert!(body.cell_data.stress.iter().all(|cell| near(cell[0], stress, strength)), "step {step}");
        assert_close(&[body.cell_data.dissipation.as_ref().unwrap().iter().sum()], &[dissipated[step]]);
        let widest = body.cell_data.crack_opening.as_ref().unwrap().iter().copied().fold(0.0, f64::max);
        assert!(near(widest, opening, critical), "step {step}: {widest} is not {opening}");

        if near(opening, 0.0, critical) {
            continue;
        }
        assert!(near(stress, strength * (1.0 - opening / critical), strength), "step {step}");
        assert!(near(cracks.measures.iter().sum(), area, area), "step {step}");
        assert_eq!(cracks.point_data.displacement.len(), cracks.points.len());
        let facets = &cracks.cell_data;
        for facet in 0..cracks.measures.len() {
            assert!(
                near(facets.opening[facet], opening, critical) && near(facets.sliding[facet], 0.0, critical)
            );
            assert!(near(facets.normal[facet][0].abs(), 1.0, 1.0));
            assert!(near(facets.traction[facet][0], stress * facets.normal[facet][0], strength));
            assert!(near(facets.damage[facet], opening / critical, 1.0));
            assert_eq!(facets.crack[facet], 1.0);
        }
    }
    assert!(cracks[0].points.is_empty() && !cracks.last().unwrap().points.is_empty());
}

#[test]
fn fields_are_written_at_every_nth_step_and_the_last() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.run(0, &["--set", "output.fields_every=2"]);
    let frames = read::<OnBody>(&sandbox, "results.vtkhdf");
    assert_eq!(times(&frames), [0.0, 2.0, 4.0, 5.0]);
    // Force over area.
    let stresses: Vec<f64> = frames.iter().map(|frame| frame.cell_data.stress[0][0]).collect();
    assert_close(&stresses, &[0.0, 40.0, 80.0, 100.0]);
    assert!(frames[0].cell_data.crack_opening.is_none());

    sandbox.run(0, &["--set", "output.fields_every=0", "--overwrite"]);
    let [only] = &read::<OnBody>(&sandbox, "results.vtkhdf")[..] else { panic!("expected one step") };
    assert_close(&only.cell_data.stress[0], &[100.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_run_that_stops_keeps_the_fields_of_its_last_step() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.run(3, &["--set", OVERLOAD, "--set", "output.fields_every=100"]);
    let frames = read::<OnBody>(&sandbox, "results.vtkhdf");
    assert_eq!(times(&frames), [0.0, sandbox.column("time").pop().unwrap()]);
    assert_close(
        &[frames[1].point_data.displacement[3][0]],
        &[sandbox.column("displacement").pop().unwrap()],
    );
}

/// Cracks in such beams leave the notch steeply, lean more and more towards the load, and end as a hinge.
#[test]
fn the_crack_from_an_off_centre_notch_is_one_curved_line() {
    let sandbox = Sandbox::with_example("mixed-mode-beam");
    sandbox.solve(&[]);
    let crack = read::<OnCracks>(&sandbox, "cracks.vtkhdf").pop().unwrap();
    let leans = crack.cell_data.normal.iter().map(|normal| (-normal[1] / normal[0]).atan().to_degrees());
    let leans: Vec<f64> = leans.collect();
    let [first, middle, last] = [0, leans.len() / 2, leans.len() - 1].map(|piece| leans[piece]);
    assert!(first > 0.0 && middle > first + 5.0 && (0.0..middle).contains(&last), "{leans:?}");
    let touches = |a: &[f64; 3], b: &[f64; 3]| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-9;
    let ends = crack.points.iter().filter(|a| crack.points.iter().filter(|b| touches(a, b)).count() == 1);
    assert_eq!(ends.count(), 2);
}

#[test]
fn every_step_of_a_solid_beam_has_its_crack_surface_and_its_energy() {
    let sandbox = Sandbox::with_example("notched-beam-3d");
    sandbox.gmsh("-3 beam.geo -setnumber size 20 -o beam.msh");
    sandbox.run(0, &[]);
    let (body, cracks) =
        (read::<OnBody>(&sandbox, "results.vtkhdf"), read::<OnCracks>(&sandbox, "cracks.vtkhdf"));
    assert_eq!((times(&body), times(&cracks)), (sandbox.column("time"), sandbox.column("time")));
    let spent = body.iter().map(|frame| frame.cell_data.dissipation.iter().flatten().sum());
    assert_close(&spent.collect::<Vec<f64>>(), &sandbox.column("dissipated_energy"));
    let areas: Vec<f64> = cracks.iter().map(|frame| frame.measures.iter().sum()).collect();
    assert!(
        areas.is_sorted() && (areas[areas.len() - 1] / 5000.0 - 1.0).abs() < 0.1,
        "the ligament is 100 x 50"
    );
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OnCells {
    displacement: Vec<[f64; 3]>,
}

#[test]
fn a_lattice_shows_cells_that_fill_it_and_the_facets_that_have_broken() {
    for (settings, volume, section) in [(&[][..], 100.0, 10.0), (&CUBE[..], 1000.0, 100.0)] {
        let sandbox = Sandbox::with_model(LATTICE);
        sandbox.solve(&[settings, &[BREAKS, "stages.0.until={ load_drop = 0.999 }"]].concat());
        let [cells] = &read::<OnCells>(&sandbox, "voronoi.vtkhdf")[..] else { panic!("expected one step") };
        // VTK measures a hull through a triangulation of its own, which is not exact.
        assert!((cells.measures.iter().sum::<f64>() / volume - 1.0).abs() < 1e-3);
        let top = cells.cell_data.displacement.iter().map(|moved| moved[1]).fold(0.0, f64::max);
        assert!(top >= sandbox.last("displacement"));

        let body = read::<OnBody>(&sandbox, "results.vtkhdf").remove(0);
        assert_eq!(body.point_data.rotation.len(), body.points.len());
        let dissipation = body.cell_data.dissipation.unwrap();
        assert_close(&[dissipation.iter().sum()], &[sandbox.last("dissipated_energy")]);

        // Seen along the load, the wide facets cover the section.
        let cracks = read::<OnCracks>(&sandbox, "cracks.vtkhdf").remove(0);
        let (facets, wide) = (&cracks.cell_data, 0.1 * sandbox.last("displacement"));
        let broken =
            (0..cracks.measures.len()).filter(|&at| facets.opening[at].hypot(facets.sliding[at]) > wide);
        let shadow: f64 = broken.map(|at| cracks.measures[at] * facets.normal[at][1].abs()).sum();
        assert!((0.9..1.2).contains(&(shadow / section)), "{shadow}");
    }
}

/// Čarija, Marenić, Jarak and Nikolić (2024), section 3.1.
#[test]
fn a_sheared_lattice_has_the_stresses_of_triangles() {
    let sandbox = Sandbox::with_example("lattice-shear");
    let [lattice, solid] = ["lattice", "solid"].map(|element| {
        sandbox.solve(&[&format!("parts.0.element='{element}'"), "parts.0.plane='stress'"]);
        // The paper compares stresses at the nodes, where the scatter of single triangles has cancelled.
        let body = read::<OnBody>(&sandbox, "results.vtkhdf").remove(0);
        let mut sums = vec![(0.0, 0.0); body.points.len()];
        for ((nodes, stress), area) in body.cells.iter().zip(&body.cell_data.stress).zip(&body.measures) {
            nodes
                .iter()
                .for_each(|&node| sums[node] = (sums[node].0 + area * stress[3], sums[node].1 + area));
        }
        sums.into_iter().map(|(force, area)| force / area).collect::<Vec<f64>>()
    });
    let misfit: f64 = lattice.iter().zip(&solid).map(|(lattice, solid)| (lattice - solid).powi(2)).sum();
    let share = (misfit / solid.iter().map(|solid| solid * solid).sum::<f64>()).sqrt();
    assert!(share < 0.05, "{share}");
}
