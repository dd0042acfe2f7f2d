//! The crack that stays across the largest principal stress.
//!
//! The paper iterates on one normal, which has no derivative where two principal stresses meet, and lets the second
//! pass the strength. Here every principal stress is held to the strength `q`. The openings of a step form a tensor
//! `Z = Σ ζ n ⊗ n`, and one unknown tensor `Y` holds both them and the stress: its positive part is a spring times
//! `Z`, and its negative part is the stress less `q`. Those parts have derivatives at repeated eigenvalues too.
//!
//! The gradient leaps whenever a turning plane passes a node, and Newton's method would cycle. So the nodes are split
//! once for a step, across each principal axis that the last step left. The gradient of any other normal is the
//! linear map `L` of it that agrees on those axes, and the strain of the openings is `sym(Z Lᵀ)`.

use nalgebra::Matrix3;

use super::{
    Orientation, Rankine, RankineResponse, RankineState, TOLERANCE, as_strain, as_stress, tangent_slope,
};
use crate::cohesive::{LocalFailure, Update};
use crate::softening::{Softening, SofteningPoint};
use crate::tensor::{Moduli, Vector, Voigt, as_matrix, largest_principal};

const MOST_ITERATIONS: usize = 50;
const MOST_HALVINGS: usize = 12;

/// The eigenvalues of a tensor and its axes as columns. In a plane, z has no share in anything.
struct Spectrum {
    values: Vector,
    axes: Matrix3<f64>,
}

impl Spectrum {
    fn new(tensor: &Voigt, dimension: usize) -> Self {
        if dimension == 3 {
            let eigen = as_matrix(tensor).symmetric_eigen();
            return Self { values: eigen.eigenvalues, axes: eigen.eigenvectors };
        }
        let (largest, axis) = largest_principal(tensor, 2);
        Self {
            values: Vector::new(largest, tensor[0] + tensor[1] - largest, f64::MIN),
            axes: Matrix3::from_columns(&[axis, Vector::z().cross(&axis), Vector::zeros()]),
        }
    }

    fn major_axis(&self) -> Vector {
        self.axes.column(self.values.imax()).into()
    }

    fn positive_part(&self) -> Matrix3<f64> {
        self.axes * Matrix3::from_diagonal(&self.values.map(|value| value.max(0.0))) * self.axes.transpose()
    }

    /// The derivative of [`Self::positive_part`] along `change`, by divided differences.
    fn positive_rate(&self, change: &Voigt) -> Matrix3<f64> {
        let share = |i: usize, j: usize| match (
            self.values[i].max(self.values[j]),
            self.values[i].min(self.values[j]),
        ) {
            (high, _) if high <= 0.0 => 0.0,
            (_, low) if low > 0.0 => 1.0,
            (high, low) => high / (high - low),
        };
        let turned = self.axes.transpose() * as_matrix(change) * self.axes;
        self.axes * turned.component_mul(&Matrix3::from_fn(share)) * self.axes.transpose()
    }
}

/// The equations of one step.
struct Step<'a> {
    law: &'a Rankine,
    softening: Softening,
    trial: Voigt,
    opening: f64,
    /// `Lᵀ`.
    gradients: Matrix3<f64>,
    spring: f64,
    /// The unit tensor of the space.
    unit: Voigt,
}

/// A guess of `Y`, and what follows from it.
struct Guess {
    unknown: Voigt,
    spectrum: Spectrum,
    openings: Matrix3<f64>,
    point: SofteningPoint,
    residual: Voigt,
}

impl Step<'_> {
    fn strain(&self, openings: &Matrix3<f64>) -> Voigt {
        as_strain(&(openings * self.gradients))
    }

    /// What openings add to the residual, beside softening. The stress out of a plane is no equation.
    fn relief(&self, openings: &Matrix3<f64>) -> Voigt {
        let mut relief = self.law.moduli * self.strain(openings) - self.spring * as_stress(openings);
        relief[2] *= self.unit[2];
        relief
    }

    fn guess(&self, unknown: Voigt) -> Guess {
        let spectrum = Spectrum::new(&unknown, self.law.dimension);
        let openings = spectrum.positive_part() / self.spring;
        let point = self.softening.point(self.opening + openings.trace());
        let residual = unknown + point.traction * self.unit + self.relief(&openings) - self.trial;
        Guess { unknown, spectrum, openings, point, residual }
    }

    fn jacobian(&self, guess: &Guess, slope: f64) -> Moduli {
        let mut jacobian = Moduli::identity();
        for &component in self.law.components() {
            let openings = guess.spectrum.positive_rate(&Voigt::ith(component, 1.0)) / self.spring;
            let mut column = jacobian.column_mut(component);
            column += self.relief(&openings) + slope * openings.trace() * self.unit;
        }
        jacobian
    }

    fn solve(&self) -> Option<Guess> {
        let tolerance = TOLERANCE * (self.trial.norm() + self.softening.strength());
        let mut guess = self.guess(self.trial - self.softening.traction(self.opening) * self.unit);
        for _ in 0..MOST_ITERATIONS {
            let error = guess.residual.norm();
            if error <= tolerance {
                return Some(guess);
            }
            let mut correction = self.jacobian(&guess, guess.point.slope).lu().solve(&guess.residual)?;
            let mut next = self.guess(guess.unknown - correction);
            for _ in 0..MOST_HALVINGS {
                if next.residual.norm() < error {
                    break;
                }
                correction *= 0.5;
                next = self.guess(guess.unknown - correction);
            }
            guess = next;
        }
        None
    }
}

impl Rankine {
    /// Corrects an elastic `response` that is beyond the strength.
    pub(super) fn open_rotating(
        &self,
        committed: &RankineState,
        split: impl Fn(&Vector) -> Vector,
        update: Update,
        response: &mut RankineResponse,
    ) -> Result<(), LocalFailure> {
        let unit = Voigt::new(1.0, 1.0, f64::from(self.dimension == 3), 0.0, 0.0, 0.0);
        let in_space = |mut stress: Voigt| {
            stress[2] *= unit[2];
            stress
        };
        let guide = Some(Voigt::from(committed.guide)).filter(|guide| guide.norm() > 0.0);
        let guide = Spectrum::new(&guide.unwrap_or(response.stress), self.dimension);
        let axes = guide.axes.column_iter().take(self.dimension);
        let gradients: Matrix3<f64> = axes.map(|axis| axis * split(&axis.into()).transpose()).sum();
        let ((lame, shear), major) = (self.lame(), guide.major_axis());
        let spring = (lame + 2.0 * shear) * major.dot(&(gradients * major));

        // A cell that is too large is refused once the body is in equilibrium, so until then it needs some answer.
        let mut brittleness = -self.softening.slope(committed.opening) / spring;
        let softening = self.softening.toughened(if brittleness < 1.0 { 1.0 } else { 2.0 * brittleness });
        let trial = in_space(response.stress);
        let step = Step { law: self, softening, trial, opening: committed.opening, gradients, spring, unit };
        let found = step.solve().ok_or(LocalFailure)?;

        let (normal, opened) = (found.spectrum.major_axis(), found.openings.trace());
        let gradient = split(&normal);
        if self.orientation == Orientation::Fixed {
            let spring = (lame + 2.0 * shear) * normal.dot(&gradient);
            brittleness = brittleness.max(-self.softening.steepest_slope() / spring);
        }
        response.state.brittleness = brittleness.max(committed.brittleness);
        if opened <= 0.0 {
            return Ok(());
        }
        // The stress works on the openings at `q`, over an area per volume of `n · g`.
        let area = (found.openings * gradients).trace() / opened;
        let work = found.point.work - softening.point(committed.opening).work;
        let strain = step.strain(&found.openings);
        response.stress -= self.moduli * strain;
        response.state = RankineState {
            jump_strain: (Voigt::from(committed.jump_strain) + strain).into(),
            opening: committed.opening + opened,
            dissipated: committed.dissipated + area * work,
            normal: normal.into(),
            gradient: gradient.into(),
            guide: found.unknown.into(),
            ..response.state
        };

        let consistent = step.jacobian(&found, found.point.slope).lu();
        let slope = tangent_slope(&found.point, response.state.opening, update);
        let secant = (update == Update::Secant).then(|| step.jacobian(&found, slope).lu());
        let mut change = Moduli::zeros();
        for &component in self.components() {
            let load = in_space(self.moduli.column(component).into());
            let rate = |unknown: Option<Voigt>| {
                Ok(found.spectrum.positive_rate(&unknown.ok_or(LocalFailure)?) / spring)
            };
            let mut openings = rate(consistent.solve(&load))?;
            let turning = (openings * gradients).trace() - area * openings.trace();
            response.dissipation_gradient[component] =
                area * found.point.traction * openings.trace() + work / opened * turning;
            if let Some(secant) = &secant {
                openings = rate(secant.solve(&load))?;
            }
            change.set_column(component, &-(self.moduli * step.strain(&openings)));
        }
        response.moduli_change = Some(change);
        Ok(())
    }
}
