//! Every kinematics with every kind of section and every mode of hinge.

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use snapback_materials::section::*;
use snapback_materials::tensor::Vector;
use snapback_materials::{Softening, SofteningCurve, Update};

use super::seeded;
use crate::beam::*;

const STEP: (Update, f64) = (Update::Consistent, 0.0);
const MODULI: Vector = Vector::new(3.4e6, 1.2e6, 45760.0);
const KINEMATICS: [Kinematics; 4] =
    [Kinematics::EulerBernoulli, Kinematics::Timoshenko, Kinematics::CubicTimoshenko, Kinematics::Reissner];

fn sections() -> [SectionLaw; 4] {
    let jump = |strength, energy| Breaking::new(strength, energy, 0.0).unwrap();
    let concrete = LayerLaw::Concrete(
        Concrete::new(28.6e6, Some([8500.0, 49e6]), [jump(1800.0, 0.16), jump(30e3, 225.0)], false).unwrap(),
    );
    let steel = LayerLaw::Steel(Rebar::new(192.5e6, 418e3, 2.79e6, None).unwrap());
    let layers = [(-0.1, 0.06, concrete), (0.1, 0.06, concrete), (-0.16, 0.002, steel), (0.16, 0.001, steel)];
    [
        SectionLaw::Elastic(MODULI),
        SectionLaw::Trilinear(Trilinear::new(MODULI, Some([30.0, 11190.0]), 150.0, 137.0).unwrap()),
        SectionLaw::Interaction(
            Interaction::new(MODULI, Vector::new(3000.0, 900.0, 250.0), 0.02, HardeningRule::Isotropic)
                .unwrap(),
        ),
        SectionLaw::Layered(Layered::new(
            layers.map(|(offset, area, law)| Layer { offset, area, law }).to_vec(),
            1e6,
        )),
    ]
}

/// None, and each mode with one of the curves.
fn hinges() -> Vec<HingeLaw> {
    let with = |(mode, &shape): (usize, &SofteningCurve)| {
        let (curve, mut law) = (Softening::new(shape, 40.0, 0.8).unwrap(), HingeLaw::default());
        law.modes[mode % 3] = Some(Resistance { trigger: Trigger::Force, curve, keeps_slope: false });
        law
    };
    let shapes = SofteningCurve::ALL.iter().chain(SofteningCurve::ALL).enumerate();
    shapes.map(with).chain([HingeLaw::default()]).collect()
}

fn for_each_beam(mut test: impl FnMut(Beam)) {
    for (section, hinge) in
        sections().iter().flat_map(|section| hinges().into_iter().map(move |hinge| (section, hinge)))
    {
        let beam =
            |kinematics| Beam { kinematics, section, hinge: &hinge, length: 0.5, direction: [0.6, 0.8] };
        KINEMATICS.into_iter().for_each(|kinematics| test(beam(kinematics)));
        if hinge == HingeLaw::default() {
            test(beam(Kinematics::Truss));
        }
    }
}

fn respond(beam: &Beam, state: &BeamState, motion: &BeamVector) -> BeamResponse {
    let mut response = BeamResponse::zero();
    beam.respond(state, motion, STEP, &mut response).unwrap();
    response
}

/// Commits a motion, and then lets a hinge that is overloaded open. Returns the response, and whether it did.
fn commit(beam: &Beam, state: &mut BeamState, motion: &BeamVector) -> (BeamResponse, bool) {
    let response = respond(beam, state, motion);
    beam.advance(state, motion, STEP, &response.outcome);
    let onset = response.outcome.onset.filter(|_| response.outcome.demand >= 1.0);
    onset.into_iter().for_each(|onset| beam.allow(onset, &state.clone(), state));
    (response, onset.is_some())
}

#[track_caller]
fn assert_tangent(beam: &Beam, state: &BeamState, motion: &BeamVector) {
    let (response, scale) = (respond(beam, state, motion), beam.stiffness().amax());
    for column in 0..9 {
        let step = BeamVector::ith(column, 1e-10);
        let [more, less] = [motion + step, motion - step].map(|near| respond(beam, state, &near));
        let miss = (more.forces - less.forces) / 2e-10 - response.tangent.column(column);
        assert!(miss.amax() < 1e-6 * scale, "{beam:?}: column {column}, {miss}");
        let rate = (more.outcome.released - less.outcome.released) / 2e-10;
        assert!(
            (rate - response.release_gradient[column]).abs()
                < 1e-3 * (1.0 + response.release_gradient.amax()),
            "{beam:?}"
        );
    }
    assert!(
        !beam.is_symmetric() || (response.tangent - response.tangent.transpose()).amax() < 1e-9 * scale,
        "{beam:?}"
    );
}

fn motion() -> impl Strategy<Value = BeamVector> {
    prop::array::uniform9(-1e-3..1e-3_f64).prop_map(BeamVector::from)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn tangents_are_derivatives_also_after_a_restart(path in prop::array::uniform3(motion())) {
        for_each_beam(|beam| {
            let mut state = beam.unloaded();
            for motion in &path {
                assert_tangent(&beam, &state, motion);
                let restored: BeamState = serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap();
                let (forces, _) = commit(&beam, &mut state, motion);
                assert!((respond(&beam, &restored, motion).forces - forces.forces).amax() < 1e-6);
            }
        });
    }

    #[test]
    fn the_comparison_has_its_tangent_too(path in prop::array::uniform3(motion())) {
        let ([.., section], hinge) = (sections(), &HingeLaw::default());
        let beam = Beam { kinematics: Kinematics::LayeredEulerBernoulliComparison, section: &section, hinge, length: 0.5, direction: [0.6, 0.8] };
        let mut state = beam.unloaded();
        for motion in &path {
            assert_tangent(&beam, &state, motion);
            commit(&beam, &mut state, motion);
        }
    }

    #[test]
    fn a_rigid_motion_changes_no_strain(first in motion(), turn in -9.0..9.0_f64) {
        for_each_beam(|beam| {
            let mut state = beam.unloaded();
            commit(&beam, &mut state, &first);
            let (before, _) = commit(&beam, &mut state, &first);
            let (turn, is_exact) = if beam.kinematics == Kinematics::Reissner { (turn, true) } else { (1e-3 * turn, false) };
            let mut moved = first;
            for (end, [x, y]) in [(0, [1.0, 2.0]), (3, [1.3, 2.4])] {
                let (now, (sine, cosine)) = ([x + first[end], y + first[end + 1]], turn.sin_cos());
                let exact = [cosine * now[0] - sine * now[1] - x, sine * now[0] + cosine * now[1] - y];
                [moved[end], moved[end + 1]] = if is_exact { exact } else { [first[end] - turn * y, first[end + 1] + turn * x] };
                moved[end + 2] += turn;
            }
            let after = respond(&beam, &state, &moved).outcome;
            assert!((after.stored - before.outcome.stored).abs() < 1e-8 && (after.dissipated - before.outcome.dissipated).abs() < 1e-8, "{beam:?}");
        });
    }
}

#[test]
fn work_is_stored_or_dissipated() {
    for_each_beam(|beam| {
        let (mut state, mut before, mut work) =
            (beam.unloaded(), (BeamVector::zeros(), BeamVector::zeros()), 0.0);
        for step in 1..=1500 {
            let phase = 5e-3 * f64::from(step);
            let motion =
                1e-4 * phase * phase * BeamVector::from_fn(|row, _| (0.5 * phase + (row * row) as f64).sin());
            let (response, _) = commit(&beam, &mut state, &motion);
            work += 0.5 * (before.1 + response.forces).dot(&(motion - before.0));
            before = (motion, response.forces);
            let miss = work - response.outcome.stored - response.outcome.dissipated;
            assert!(miss.abs() < 2e-3 * work.max(0.1), "{beam:?} at step {step}: {miss} of {work}");
        }
    });
}

#[test]
fn mass_and_line_loads_add_up() {
    for_each_beam(|beam| {
        let shift = BeamVector::from([0.3, -0.4, 0.0, 0.3, -0.4, 0.0, 0.0, 0.0, 0.0]);
        assert!((beam.mass(7.0) * shift - beam.line_load([7.0 * 0.3, 7.0 * -0.4])).amax() < 1e-14);
        for inertia in [beam.mass(7.0) * shift, beam.lumped_mass(7.0).component_mul(&shift)] {
            assert!((inertia.dot(&shift) - 7.0 * 0.5 * 0.25).abs() < 1e-14);
        }
    });
}

/// Imamovic and others (2017), table 2, lose ten orders of the residual in three or four iterations.
#[test]
fn newton_converges_quadratically_while_a_hinge_softens() {
    const CELLS: usize = 6;
    let section = &SectionLaw::Elastic(Vector::new(570e3, 182.7e3, 38.8e6));
    for (mode, strength) in [(HingeMode::Rotation, 3800.0), (HingeMode::Shear, 65.0)] {
        let (curve, mut hinge) =
            (Softening::new(SofteningCurve::Exponential, strength, 500.0).unwrap(), HingeLaw::default());
        hinge.modes[mode as usize] = Some(Resistance { trigger: Trigger::Force, curve, keeps_slope: false });
        let beam = Beam {
            kinematics: Kinematics::Reissner,
            section,
            hinge: &hinge,
            length: 10.0,
            direction: [1.0, 0.0],
        };
        let (mut states, mut motion) = (vec![beam.unloaded(); CELLS], DVector::zeros(3 * CELLS + 3));
        let own = |motion: &DVector<f64>, cell: usize| {
            BeamVector::from_fn(|row, _| if row < 6 { motion[3 * cell + row] } else { 0.0 })
        };
        let (mut last, mut checked) = (motion.clone(), 0);
        for step in 1..=40 {
            motion += &motion.clone() - std::mem::replace(&mut last, motion.clone());
            motion[3 * CELLS + 1] = 0.02 * f64::from(step);
            let mut norms = Vec::new();
            for _ in 0..5 {
                let (mut residual, mut tangent) = (0.0 * &motion, DMatrix::zeros(motion.len(), motion.len()));
                for (cell, state) in states.iter().enumerate() {
                    let response = respond(&beam, state, &own(&motion, cell));
                    (0..6).for_each(|row| residual[3 * cell + row] += response.forces[row]);
                    (0..36).for_each(|at| {
                        tangent[(3 * cell + at / 6, 3 * cell + at % 6)] += response.tangent[(at / 6, at % 6)]
                    });
                }
                for held in [0, 1, 2, 3 * CELLS + 1] {
                    tangent.fill_row(held, 0.0);
                    (tangent[(held, held)], residual[held]) = (1.0, 0.0);
                }
                norms.push(residual.norm());
                motion -= tangent.lu().solve(&residual).unwrap();
            }
            if states[0].hinge.is_some_and(|hinge| hinge.travelled > 0.0) {
                assert!(norms[3] < 1e-11 * strength.max(1e3), "{mode:?}, step {step}: {norms:?}");
                checked += 1;
            }
            commit(&beam, &mut states[0], &own(&motion, 0));
        }
        assert!(checked > 10, "{mode:?}");
    }
}
