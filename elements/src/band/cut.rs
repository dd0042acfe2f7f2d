//! The geometry of one cell's band, fixed when the band enters the cell.

use nalgebra::{Matrix6, Vector6};
use serde::{Deserialize, Serialize};
use snapback_materials::tensor::{Moduli, Vector, Voigt, entries, symmetric_product};
use snapback_materials::{Inelastic, InelasticState};

use super::{BandCellState, Bulk, MOST_NODES};
use crate::embedded_crack::{
    AREA_FLOOR, SKEW_TOUGHENING, STEEPEST_SLIDING, TURN_RADIUS, UNSYMMETRIC_LIMIT, axes,
};

/// The band takes no more of a cell's volume than this, however wide it is meant to be.
const LARGEST_SHARE: f64 = 0.1;

/// One number for each mode of the jump: the translations, and then the turns. Unused ones stay zero.
pub(super) type Modes = Vector6<f64>;

/// How a band passes through a cell.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct BandCut {
    /// The signed distance of each node from the band, roughly. Both signs occur.
    pub levels: [f64; MOST_NODES],
    /// The unit normal, which points to the positive side.
    #[serde(with = "entries")]
    pub normal: Vector,
    /// 1, or less where part of the cut lies in the void of a notch.
    pub area_share: f64,
    /// The width of the band.
    pub width: f64,
    /// Whether it asks for traction continuity instead of virtual work.
    pub is_unsymmetric: bool,
    /// Whether it lies across the tension, and is meant to open rather than to slide.
    pub opens: bool,
}

/// What one unknown of the cell contributes.
#[derive(Debug, Clone)]
pub(super) struct Column {
    /// The mean strain of a unit motion.
    pub strain: Voigt,
    /// Its motion in each mode.
    pub motion: Modes,
    /// The force on it that each mode takes off the bulk.
    pub relief: Modes,
    /// The drive on each mode of a unit motion.
    pub drive: Modes,
    /// The force that the plastic strain takes off the bulk.
    pub plastic_force: f64,
}

/// One point of the band.
#[derive(Debug, Clone)]
pub(super) struct BandPoint {
    /// The strain of each mode, at fixed nodes.
    pub strain: Matrix6<f64>,
    /// What its stress holds each mode back with.
    pub resistance: Matrix6<f64>,
}

/// A cell with a band. Its bulk is elastic from then on.
#[derive(Debug, Clone)]
pub struct Band {
    pub(super) bulk: Bulk,
    pub(super) law: Inelastic,
    pub(super) moduli: Moduli,
    pub(super) axes: [Vector; 3],
    pub(super) area: f64,
    /// The band's share of the volume.
    pub(super) share: f64,
    /// That of the bulk, row-major.
    pub(super) stiffness: Vec<f64>,
    pub(super) columns: Vec<Column>,
    pub(super) points: Vec<BandPoint>,
    /// The bulk's stiffness against the modes, and the drive that its plastic strain takes off them.
    pub(super) spring: Matrix6<f64>,
    pub(super) plastic_drive: Modes,
}

impl Band {
    /// Cuts a cell in this state, whose bulk has the `law`.
    pub fn new(bulk: Bulk, law: &Inelastic, cut: &BandCut, state: &BandCellState) -> Self {
        let (dimension, size, volume, moduli) = (bulk.dimension(), bulk.size(), bulk.volume(), law.moduli());
        let (normal, axes) = (cut.normal, axes(&cut.normal, dimension));
        let gradient = sum_on_positive_side(&bulk, cut, |_, gradient| *gradient);
        let alignment = normal.dot(&gradient) / gradient.norm();
        let density = gradient.norm() * (cut.area_share * alignment).max(AREA_FLOOR);
        let is_continuous = cut.is_unsymmetric && alignment > UNSYMMETRIC_LIMIT;
        let width = cut.width.min(LARGEST_SHARE / density);

        let law = law.strengthened(if cut.opens { 1.0 / law.confinement() } else { 1.0 }).regularised(width);
        let mut shear_ratio = 1.0;
        if cut.opens && !is_continuous {
            let skew = (1.0 - alignment * alignment).max(0.0).sqrt() / alignment.max(AREA_FLOOR);
            let stiffness = moduli[(3, 3)] * gradient.norm_squared() / density;
            let most = (STEEPEST_SLIDING * stiffness / law.softening().slope(0.0).abs()).sqrt();
            shear_ratio = f64::hypot(1.0, SKEW_TOUGHENING * skew).min(most).max(1.0);
        }

        let turns = turns(&bulk, cut, &gradient, &axes);
        let (mut motions, mut tests) = (vec![Modes::zeros(); size], vec![Modes::zeros(); size]);
        for (unknown, (motion, test)) in motions.iter_mut().zip(&mut tests).enumerate() {
            let (node, axis) = (unknown / dimension, unknown % dimension);
            let place = bulk.corners()[node];
            if cut.levels[node] > 0.0 {
                (0..dimension).for_each(|mode| motion[mode] = axes[mode][axis]);
                (dimension..).zip(&turns).for_each(|(mode, turn)| motion[mode] = turn.motion(&place)[axis]);
            }
            *test = *motion;
            if is_continuous {
                // The work of the forces on this uniform strain is the area times the traction of the mean stress.
                let stretch = normal.dot(&(place - bulk.corners()[0])) * density / cut.area_share;
                (0..dimension).for_each(|mode| test[mode] = stretch * axes[mode][axis]);
            }
        }

        let share = width * density;
        let mut stiffness = vec![0.0; size * size];
        bulk.stiffness(&(moduli * (1.0 - share)), &mut stiffness);
        let column = |(unknown, row): (usize, &[f64])| {
            let times = |modes: &[Modes]| row.iter().zip(modes).map(|(&entry, modes)| modes * entry).sum();
            let plastic = bulk.points().map(|(point, volume)| {
                volume * bulk.unit_strain(point, unknown).dot(&(moduli * state.bulk[point].plastic))
            });
            let gradient = &bulk.mean_gradients()[unknown / dimension];
            Column {
                strain: symmetric_product(gradient, &Vector::ith(unknown % dimension, 1.0)),
                motion: motions[unknown],
                relief: times(&motions),
                drive: times(&tests),
                plastic_force: (1.0 - share) * plastic.sum::<f64>(),
            }
        };
        let columns: Vec<Column> = stiffness.chunks_exact(size).enumerate().map(column).collect();
        let mean_strain = |modes: &[Modes]| -> Matrix6<f64> {
            columns.iter().zip(modes).map(|(column, modes)| column.strain * modes.transpose()).sum()
        };
        let mut spring: Matrix6<f64> =
            columns.iter().map(|column| column.drive * column.motion.transpose()).sum();
        (dimension + turns.len()..6).for_each(|unused| spring[(unused, unused)] = spring[(0, 0)]);

        // Each turn is felt at two points, on either side of the middle.
        let (count, area) = ((2 * turns.len()).max(1), volume * density);
        let point = |index: usize| {
            let across = |mode: usize| {
                symmetric_product(&normal, &axes[mode]) * if mode > 0 { shear_ratio } else { 1.0 }
            };
            let mut opening = Matrix6::zeros();
            (0..dimension).for_each(|mode| opening.set_column(mode, &across(mode)));
            if let Some(turn) = turns.get(index / 2) {
                let arm = (turns.len() as f64).sqrt() * if index.is_multiple_of(2) { 1.0 } else { -1.0 };
                opening.set_column(dimension + index / 2, &(across(turn.felt_along) * arm));
            }
            BandPoint {
                strain: opening / width - mean_strain(&motions),
                resistance: (opening - mean_strain(&tests) * width).transpose() * (area / count as f64),
            }
        };
        let points = (0..count).map(point).collect();
        let plastic_drive =
            columns.iter().zip(&tests).map(|(column, test)| test * column.plastic_force).sum();
        Self { bulk, law, moduli, axes, area, share, stiffness, columns, points, spring, plastic_drive }
    }

    /// The state with which a cell goes on once it has this band, which starts at the mean stress of the bulk.
    pub fn born(&self, state: &BandCellState) -> BandCellState {
        let mut point = InelasticState::default();
        for (index, volume) in self.bulk.points() {
            point.plastic += state.bulk[index].plastic * (volume / self.bulk.volume());
        }
        BandCellState { band: state.band.map(|_| point), ..*state }
    }

    /// The area over which the band dissipates.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The share of its strength that the band has lost.
    pub fn damage(&self, state: &BandCellState) -> f64 {
        let softening = self.law.softening();
        1.0 - softening.traction(state.band[0].opening) / softening.strength()
    }

    /// The first softening slope over the cell's stiffness against opening. From 1 on the cell snaps back by itself.
    pub fn brittleness(&self) -> f64 {
        -self.law.softening().slope(0.0) * self.area / self.spring[(0, 0)]
    }
}

/// A turn of the positive side, scaled to a unit jump at the points that feel it.
struct Turn {
    spin: Vector,
    centre: Vector,
    shift: Vector,
    /// The axis of the band along which those points move.
    felt_along: usize,
}

impl Turn {
    fn motion(&self, place: &Vector) -> Vector {
        self.spin.cross(&(place - self.centre)) + self.shift
    }
}

fn sum_on_positive_side(bulk: &Bulk, cut: &BandCut, term: impl Fn(&Vector, &Vector) -> Vector) -> Vector {
    let nodes = bulk.corners().iter().zip(bulk.mean_gradients()).zip(cut.levels);
    nodes.filter(|&(_, level)| level > 0.0).map(|((place, gradient), _)| term(place, gradient)).sum()
}

/// The turns that strain the cell as no translation does.
fn turns(bulk: &Bulk, cut: &BandCut, gradient: &Vector, band_axes: &[Vector; 3]) -> Vec<Turn> {
    let side = |sign: bool| -> Vec<Vector> {
        bulk.corners()
            .iter()
            .zip(cut.levels)
            .filter(|&(_, level)| (level > 0.0) == sign)
            .map(|(place, _)| *place)
            .collect()
    };
    let (positive, negative, normal) = (side(true), side(false), cut.normal);
    let fewer = if positive.len() <= negative.len() { &positive } else { &negative };
    let spins = match (fewer.as_slice(), bulk.corners().len(), bulk.dimension()) {
        ([_], ..) => vec![],
        (_, _, 2) => vec![(Vector::z(), 0)],
        (_, 4, _) => vec![(gradient.normalize(), 1)],
        ([first, second], ..) => {
            let hinge = (second - first).cross(gradient).normalize();
            vec![(hinge, 0), (hinge.cross(&(second - first)).normalize(), 1)]
        }
        _ => vec![(band_axes[1], 0), (band_axes[2], 0), (normal, 1)],
    };
    let centre = positive.iter().sum::<Vector>() / positive.len() as f64;
    let size = fewer.iter().map(|place| (place - fewer[0]).norm()).sum::<f64>() / (fewer.len() as f64 - 1.0);
    let turn = |(axis, felt_along): (Vector, usize)| {
        let mut turn = Turn { spin: axis / (TURN_RADIUS * size), centre, shift: Vector::zeros(), felt_along };
        // Less the jump on which a uniform traction would do as much work, so that it turns nothing.
        let work =
            sum_on_positive_side(bulk, cut, |place, gradient| turn.motion(place) * gradient.dot(&normal));
        turn.shift = -normal * work.dot(&normal) / normal.dot(gradient).max(AREA_FLOOR * gradient.norm());
        turn
    };
    spins.into_iter().map(turn).collect()
}
