//! The balance between a band and its bulk, solved inside the cell and condensed.

use nalgebra::Matrix6;
use snapback_materials::tensor::{Moduli, Voigt};
use snapback_materials::{Growth, InelasticResponse, LocalFailure, find_growth};

use super::cut::{Band, Modes};
use super::{BandCellResponse, BandCellState, MOST_BAND_POINTS, MOST_NODES};
use crate::condense::TANGENT_FLOOR;

/// What the motion of the nodes puts on the band if there is no jump.
struct Load {
    strain: Voigt,
    drive: Modes,
}

/// The band in balance at a given growth.
struct Balance {
    modes: Modes,
    secant: Moduli,
    /// The inverse of the stiffness of bulk and band against the modes.
    compliance: Matrix6<f64>,
    points: [InelasticResponse; MOST_BAND_POINTS],
    /// The root mean square over the points, and its derivatives by the mean strain, the modes and the growth.
    utilisation: f64,
    by_strain: Voigt,
    by_modes: Modes,
    by_growth: f64,
    /// How the modes follow the growth.
    modes_rate: Modes,
}

impl Balance {
    /// The derivative of the utilisation by the growth, as the modes follow it.
    fn rate(&self) -> f64 {
        self.by_growth + self.by_modes.dot(&self.modes_rate)
    }
}

impl Band {
    /// The response with the jump condensed.
    pub fn respond(
        &self,
        committed: &BandCellState,
        motion: &[f64],
        rule: Growth,
        response: &mut BandCellResponse,
    ) -> Result<(), LocalFailure> {
        let load = self.load(motion);
        // A plastic band that has nothing left would be stiff again if it did not flow.
        let is_spent = self.law.is_spent(&committed.band[0]);
        let rule = if is_spent && rule == Growth::FROZEN && self.law.yields_in_bulk() {
            Growth::Secant
        } else {
            rule
        };
        let at = |growth| self.balance(committed, &load, growth);
        let (growth, balance) = match rule.given(&committed.band[0]) {
            Some(growth) => (growth, at(growth).ok_or(LocalFailure)?),
            None => find_growth(
                |growth| at(growth).map(|balance| (balance.utilisation, balance.rate(), balance)),
                self.law.growth_scale(),
            )?,
        };
        self.report(committed, motion, &balance, response);
        let is_loading = growth > 0.0 && rule.given(&committed.band[0]).is_none();
        self.linearise(&balance, is_loading, rule == Growth::Consistent, response);
        response.utilisation = if is_spent { 0.0 } else { balance.utilisation };
        Ok(())
    }

    /// The implicit update as the paper has it: at the band strain of the step that was extrapolated by `ratio`.
    ///
    /// It has no tangent. The thinner the band, the further it lags behind [`Self::respond`].
    pub fn update_at_fixed_jump(
        &self,
        committed: &BandCellState,
        motion: &[f64],
        ratio: f64,
        response: &mut BandCellResponse,
    ) -> Result<(), LocalFailure> {
        let load = self.load(motion);
        let mut balance =
            self.balance(committed, &load, ratio * committed.band[0].growth).ok_or(LocalFailure)?;
        let at = |growth| {
            self.strain_points(committed, &load, growth, &mut balance);
            Some((balance.utilisation, balance.by_growth, ()))
        };
        find_growth(at, self.law.growth_scale())?;
        self.report(committed, motion, &balance, response);
        Ok(())
    }

    fn load(&self, motion: &[f64]) -> Load {
        let mut load = Load { strain: Voigt::zeros(), drive: -self.plastic_drive };
        for (column, &moved) in self.columns.iter().zip(motion) {
            load.strain += column.strain * moved;
            load.drive += column.drive * moved;
        }
        load
    }

    fn balance(&self, committed: &BandCellState, load: &Load, growth: f64) -> Option<Balance> {
        let secant = self.law.secant(&committed.band[0], growth);
        let (mut stiffness, mut drive) = (self.spring, load.drive);
        for (point, state) in self.points.iter().zip(&committed.band) {
            let resistance = point.resistance * secant;
            stiffness += resistance * point.strain;
            drive -= resistance * (load.strain - state.plastic);
        }
        let compliance = stiffness.try_inverse()?;
        let mut balance = Balance {
            modes: compliance * drive,
            secant,
            compliance,
            points: Default::default(),
            utilisation: 0.0,
            by_strain: Voigt::zeros(),
            by_modes: Modes::zeros(),
            by_growth: 0.0,
            modes_rate: Modes::zeros(),
        };
        // The band's stiffness dwarfs that of the bulk, whose share of the sum must not drown in its round-off.
        let mut excess = load.drive - self.spring * balance.modes;
        for (point, state) in self.points.iter().zip(&committed.band) {
            excess -=
                point.resistance * (secant * (load.strain + point.strain * balance.modes - state.plastic));
        }
        balance.modes += compliance * excess;
        self.strain_points(committed, load, growth, &mut balance);
        Some(balance)
    }

    /// Works out the points at the modes of `balance`.
    fn strain_points(&self, committed: &BandCellState, load: &Load, growth: f64, balance: &mut Balance) {
        let (mut square, mut by_strain, mut by_modes, mut by_growth, mut resistance_rate) =
            (0.0, Voigt::zeros(), Modes::zeros(), 0.0, Modes::zeros());
        for ((point, state), at) in self.points.iter().zip(&committed.band).zip(&mut balance.points) {
            *at = self.law.at(state, &(load.strain + point.strain * balance.modes), growth);
            square += at.utilisation * at.utilisation;
            by_strain += at.utilisation_gradient * at.utilisation;
            by_modes += point.strain.tr_mul(&at.utilisation_gradient) * at.utilisation;
            by_growth += at.utilisation_rate * at.utilisation;
            resistance_rate += point.resistance * at.stress_rate;
        }
        balance.utilisation = (square / self.points.len() as f64).sqrt();
        let scale = if square > 0.0 { balance.utilisation / square } else { 0.0 };
        (balance.by_strain, balance.by_modes, balance.by_growth) =
            (by_strain * scale, by_modes * scale, by_growth * scale);
        balance.modes_rate = -balance.compliance * resistance_rate;
    }

    /// All of the response but its derivatives.
    fn report(
        &self,
        committed: &BandCellState,
        motion: &[f64],
        balance: &Balance,
        response: &mut BandCellResponse,
    ) {
        let (size, volume) = (self.columns.len(), self.bulk.volume());
        response.reset(committed, size);
        let mut in_bulk = [0.0; 3 * MOST_NODES];
        for ((moved, column), total) in in_bulk.iter_mut().zip(&self.columns).zip(motion) {
            *moved = total - column.motion.dot(&balance.modes);
        }
        for (point, point_volume) in self.bulk.points() {
            let strain = self.bulk.strain(point, &in_bulk) - committed.bulk[point].plastic;
            let stress = self.moduli * strain;
            response.stress += stress * (point_volume / volume);
            response.stored += 0.5 * (1.0 - self.share) * point_volume * stress.dot(&strain);
            response.dissipated += point_volume * committed.bulk[point].dissipated;
        }
        let (count, band_volume, mut band_stress) = (self.points.len(), self.share * volume, Voigt::zeros());
        for (at, state) in balance.points[..count].iter().zip(&mut response.state.band) {
            *state = at.state;
            band_stress += at.stress / count as f64;
            response.stored += at.stored * band_volume / count as f64;
            response.dissipated += at.state.dissipated * band_volume / count as f64;
        }
        for ((force, column), row) in
            response.forces.iter_mut().zip(&self.columns).zip(self.stiffness.chunks(size))
        {
            let elastic: f64 = row.iter().zip(&in_bulk).map(|(entry, moved)| entry * moved).sum();
            *force = elastic - column.plastic_force + band_volume * column.strain.dot(&band_stress);
        }
        let work = |state: &BandCellState| self.law.fracture_work(state.band[0].opening).0;
        response.work = band_volume * (work(&response.state) - work(committed));
        let global =
            |modes: Modes| (0..self.bulk.dimension()).map(|mode| self.axes[mode] * modes[mode]).sum();
        let held_back: Modes =
            self.points.iter().zip(&balance.points).map(|(point, at)| point.resistance * at.stress).sum();
        (response.jump, response.traction) = (global(balance.modes), global(held_back / self.area));
    }

    fn linearise(
        &self,
        balance: &Balance,
        is_loading: bool,
        is_consistent: bool,
        response: &mut BandCellResponse,
    ) {
        let (size, count, band_volume) =
            (self.columns.len(), self.points.len(), self.share * self.bulk.volume());
        let resistance =
            self.points.iter().map(|point| point.resistance).sum::<Matrix6<f64>>() * balance.secant;
        let mean_strain = self.points.iter().map(|point| point.strain).sum::<Matrix6<f64>>() / count as f64;
        let stress_rate =
            balance.points[..count].iter().map(|at| at.stress_rate).sum::<Voigt>() / count as f64;
        let work_rate = band_volume * self.law.fracture_work(balance.points[0].state.opening).1;
        for (unknown, column) in self.columns.iter().enumerate() {
            let mut modes = balance.compliance * (column.drive - resistance * column.strain);
            let mut stress = Voigt::zeros();
            if is_loading {
                let growth =
                    -(balance.by_strain.dot(&column.strain) + balance.by_modes.dot(&modes)) / balance.rate();
                response.work_gradient[unknown] = work_rate * growth;
                if is_consistent {
                    (modes, stress) = (modes + balance.modes_rate * growth, stress_rate * growth);
                }
            }
            stress += balance.secant * (column.strain + mean_strain * modes);
            for (row, other) in self.columns.iter().enumerate() {
                let entry = row * size + unknown;
                response.tangent[entry] = self.stiffness[entry]
                    - (1.0 - TANGENT_FLOOR) * other.relief.dot(&modes)
                    + band_volume * other.strain.dot(&stress);
            }
        }
    }
}
