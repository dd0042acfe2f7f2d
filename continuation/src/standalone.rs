//! Path-following on equations of your own: a residual and its sparse Jacobian.

use std::sync::Arc;

use snapback_solver_core::{Analysis, Border, Factor, Matrix, Profile, Symmetry};

use crate::stability::{Location, Passage, Watch, Watched};
use crate::vector::norm;
use crate::{
    Control, Derivatives, Evaluation, Failure, Follower, Goal, Increment, Linearisation, Observation,
    Problem, Response, Stop, Tangent,
};

/// The residual that counts as equilibrium: over the largest load so far, and over stiffness times unknowns.
const TOLERANCE: f64 = 1e-9;
const ROUND_OFF: f64 = 1e-12;
const NOISE_MARGIN: f64 = 100.0;
/// The step of the difference by the load factor, over the largest load factor.
const NUDGE: f64 = 1e-5;

/// Equations `residual(unknowns, load factor) = 0`.
pub trait System {
    /// Overwrites `residual`.
    fn residual(&self, unknowns: &[f64], load_factor: f64, residual: &mut [f64]);

    /// Calls `add(row, column, value)` with the derivatives by the unknowns. Repeated entries are summed. Give the same
    /// entries at every state, even those that happen to be zero.
    fn jacobian(&self, unknowns: &[f64], load_factor: f64, add: &mut dyn FnMut(usize, usize, f64));

    /// What to report of a state. Steps are sized to draw the first against the load factor, and [`Goal::Gauge`]
    /// watches it. By default that is the length of the unknowns.
    fn monitors(&self, unknowns: &[f64]) -> Vec<f64> {
        vec![norm(unknowns)]
    }
}

/// A [`System`] as a problem for any driver.
pub struct Standalone<S> {
    system: S,
    committed: Increment,
    trial: Increment,
    residual: Vec<f64>,
    matrix: Matrix,
    column: Vec<f64>,
    factor: Factor,
    /// Whether `factor` is that of `matrix`.
    is_kept: bool,
    profile: Profile,
    /// The largest so far of the load factor, of the derivative by it, and of an entry of the Jacobian.
    largest: [f64; 3],
    /// What cancellation leaves in the residual however small the unknowns are.
    noise: f64,
}

impl<S: System> Standalone<S> {
    /// `start` solves the equations at a load factor of 0.
    pub fn new(system: S, start: Vec<f64>) -> Result<Self, Failure> {
        let (size, mut entries) = (start.len(), Vec::new());
        system.jacobian(&start, 0.0, &mut |row, column, _| entries.push((row, column)));
        if size == 0 || entries.iter().any(|&(row, column)| row.max(column) >= size) {
            return Err(Failure::Fatal(format!(
                "the Jacobian does not fit the {size} unknowns of the start"
            )));
        }
        let (matrix, profile) = (Matrix::covering(size, &entries), Profile::default());
        let factor = Factor::new(&Arc::new(Analysis::with_profile(matrix.pattern(), &profile)?));
        let (committed, zeros) = (Increment { unknowns: start, load_factor: 0.0 }, vec![0.0; size]);
        let mut own = Self {
            system,
            trial: committed.clone(),
            committed,
            residual: zeros.clone(),
            matrix,
            column: zeros,
            factor,
            is_kept: false,
            profile,
            largest: [0.0; 3],
            noise: 0.0,
        };
        own.assemble()?;
        own.commit();
        own.noise = own.measure_noise();
        Ok(own)
    }

    /// Follows the path to its goal under the automatic control, and finds its critical points. The watch can then trace
    /// their branches.
    pub fn trace(&mut self, goal: Goal) -> Result<(Passage, Watch), Stop> {
        let mut watch = Watch::new(self, Location::default())?;
        let mut path = Passage { samples: vec![watch.sample().clone()], ..Passage::default() };
        let mut follower = Follower::new(self, Control::Auto, goal)?;
        while !follower.journey().is_finished() {
            follower.step(self)?;
            let passage = watch.after_step(self)?;
            path.samples.extend(passage.samples);
            path.critical_points.extend(passage.critical_points);
        }
        Ok((path, watch))
    }

    /// Lengthens a tiny motion until the residual follows the Jacobian. What it has missed by until then is noise.
    fn measure_noise(&self) -> f64 {
        let (start, size) = (&self.committed.unknowns, self.size());
        let way: Vec<f64> = (1..=size).map(|index| (index as f64).sin()).collect();
        let (mut rate, mut residual, mut noise) = (vec![0.0; size], vec![0.0; size], 0.0_f64);
        self.matrix.multiply(&way, &mut rate);
        for step in (-30..10).map(|power| 10_f64.powi(power)) {
            let moved: Vec<f64> = start.iter().zip(&way).map(|(start, way)| start + step * way).collect();
            self.system.residual(&moved, 0.0, &mut residual);
            residual.iter_mut().zip(&rate).for_each(|(value, rate)| *value -= step * rate);
            noise = noise.max(norm(&residual));
            if norm(&residual) < 1e-3 * step * norm(&rate) {
                return noise;
            }
        }
        0.0
    }

    fn assemble(&mut self) -> Result<Symmetry, Failure> {
        self.is_kept = false;
        let Self { system, trial: Increment { unknowns, load_factor }, matrix, column, .. } = self;
        let mut stray = None;
        matrix.clear();
        system.jacobian(unknowns, *load_factor, &mut |row, other, value| {
            if row < unknowns.len() && matrix.row(row).0.binary_search(&(other as u32)).is_ok() {
                matrix.add_entry(row as u32, other as u32, value);
            } else {
                stray = Some((row, other));
            }
        });
        if let Some(entry) = stray {
            return Err(Failure::Fatal(format!(
                "the Jacobian has gained the entry {entry:?}; give it from the start, as a zero"
            )));
        }
        let scale = Some(self.largest[0].max(load_factor.abs())).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        let (nudge, mut behind) = (NUDGE * scale, vec![0.0; unknowns.len()]);
        system.residual(unknowns, *load_factor + nudge, column);
        system.residual(unknowns, *load_factor - nudge, &mut behind);
        column.iter_mut().zip(behind).for_each(|(ahead, behind)| *ahead = 0.5 * (*ahead - behind) / nudge);
        Ok(if matrix.is_symmetric() { Symmetry::Symmetric } else { Symmetry::Unsymmetric })
    }

    fn factorise(&mut self) -> Result<(), Failure> {
        let symmetry = self.assemble()?;
        self.factor.factorise(&self.matrix, symmetry)?;
        self.is_kept = true;
        Ok(())
    }

    fn gauge(&self, unknowns: &[f64]) -> f64 {
        self.system.monitors(unknowns).first().copied().unwrap_or_else(|| norm(unknowns))
    }
}

impl<S: System> Problem for Standalone<S> {
    fn size(&self) -> usize {
        self.residual.len()
    }

    fn evaluate(&mut self, increment: &Increment, _: Linearisation) -> Result<Evaluation, Failure> {
        self.trial = self.committed.plus(1.0, increment);
        let (Increment { unknowns, load_factor }, [load, force, stiffness]) = (&self.trial, self.largest);
        self.system.residual(unknowns, *load_factor, &mut self.residual);
        let allowed = TOLERANCE * force * load.max(load_factor.abs())
            + ROUND_OFF * stiffness * norm(unknowns)
            + NOISE_MARGIN * self.noise;
        Ok(Evaluation {
            error: norm(&self.residual) / allowed.max(f64::MIN_POSITIVE),
            dissipation: 0.0,
            response: Response { load: *load_factor, displacement: self.gauge(unknowns) },
        })
    }

    fn residual(&self) -> &[f64] {
        &self.residual
    }

    fn solve(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        self.factorise()?;
        self.solve_kept(row, rhs)
    }

    fn solve_kept(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        if !self.is_kept {
            self.factorise()?;
        }
        let border = Border { column: &self.column, row: &row.unknowns, corner: row.load_factor };
        rhs.load_factor =
            self.factor.solve_with_border(&self.matrix, border, &mut rhs.unknowns, rhs.load_factor)?;
        Ok(())
    }

    /// That of the work of the load, since a monitor's is not known.
    fn displacement_gradient(&self) -> Increment {
        Increment { unknowns: self.column.iter().map(|force| -force).collect(), load_factor: 0.0 }
    }

    fn observe(&mut self) -> Result<Observation, Failure> {
        Ok(Observation { gauge: self.gauge(&self.trial.unknowns), ..Observation::default() })
    }

    fn commit(&mut self) {
        self.committed.clone_from(&self.trial);
        // A watch may assemble before the next step, which must be the same without one.
        self.is_kept = false;
        let entries = (0..self.size()).flat_map(|row| self.matrix.row(row).1);
        let stiffness = entries.fold(0.0, |most, entry| entry.abs().max(most));
        let now = [self.trial.load_factor.abs(), norm(&self.column), stiffness];
        self.largest.iter_mut().zip(now).for_each(|(largest, now)| *largest = largest.max(now));
    }

    fn may_buckle(&self) -> bool {
        true
    }

    fn unstable_modes(&mut self) -> Option<usize> {
        self.factorise().ok().and_then(|()| self.factor.negative_pivots())
    }
}

impl<S: System> Tangent for Standalone<S> {
    fn derivatives(&mut self) -> Result<Derivatives<'_>, Failure> {
        let symmetry = self.assemble()?;
        Ok(Derivatives {
            matrix: &self.matrix,
            symmetry,
            column: &self.column,
            held: &[],
            profile: &self.profile,
        })
    }
}

impl<S: System> Watched for Standalone<S> {
    fn committed(&self) -> Increment {
        self.committed.clone()
    }

    fn monitors(&mut self) -> Result<Vec<f64>, Failure> {
        Ok(self.system.monitors(&self.trial.unknowns))
    }
}
