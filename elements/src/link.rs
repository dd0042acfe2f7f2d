//! Two rigid bodies joined by six springs at a point, under small displacements.
//!
//! This one kernel is the rigid-body-spring link, whose springs sit at the centre of the facet between two Voronoi
//! cells; the Timoshenko beam with one Gauss point, whose springs sit at its middle; and the bar, which has only
//! the first spring.

use std::array::from_fn;

use nalgebra::Matrix3;
use snapback_materials::tensor::{Vector, Voigt, as_matrix};
use snapback_materials::{LinkStiffness, Resultants, Springs};

/// A translation and a rotation, or a force and a moment.
pub type NodeMotion = [Vector; 2];

/// The unknowns that a node has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Freedoms {
    /// `ux uy`.
    Plane,
    /// `ux uy uz`.
    Space,
    /// `ux uy rz`.
    PlaneTurning,
    /// All six.
    SpaceTurning,
}

impl Freedoms {
    /// Their places among `ux uy uz rx ry rz`.
    #[inline]
    pub fn components(self) -> &'static [usize] {
        match self {
            Self::Plane => &[0, 1],
            Self::Space => &[0, 1, 2],
            Self::PlaneTurning => &[0, 1, 5],
            Self::SpaceTurning => &[0, 1, 2, 3, 4, 5],
        }
    }

    /// Their number.
    #[inline]
    pub fn width(self) -> usize {
        self.components().len()
    }

    /// A node's entries of a vector of all nodes.
    #[inline(always)]
    pub fn read(self, values: &[f64], node: u32) -> NodeMotion {
        let v = &values[node as usize * self.width()..];
        match self {
            Self::Plane => [Vector::new(v[0], v[1], 0.0), Vector::zeros()],
            Self::Space => [Vector::new(v[0], v[1], v[2]), Vector::zeros()],
            Self::PlaneTurning => [Vector::new(v[0], v[1], 0.0), Vector::new(0.0, 0.0, v[2])],
            Self::SpaceTurning => [Vector::new(v[0], v[1], v[2]), Vector::new(v[3], v[4], v[5])],
        }
    }

    /// Overwrites the entries of one node.
    #[inline(always)]
    pub fn write(self, motion: &NodeMotion, values: &mut [f64]) {
        values.iter_mut().zip(self.components()).for_each(|(value, &at)| *value = motion[at / 3][at % 3]);
    }
}

/// The face between two cells. In a plane it is a rectangle as deep as the body.
#[derive(Debug, Clone, Copy)]
pub struct Facet {
    /// The area.
    pub area: f64,
    /// The centre of area.
    pub centroid: Vector,
    /// The second moments about it, with those across a plane body left out.
    pub moments: Voigt,
}

/// The section of a beam.
#[derive(Debug, Clone, Copy)]
pub struct Section {
    /// The area.
    pub area: f64,
    /// The area that resists shear.
    pub shear_area: f64,
    /// The torsion constant, and the second moments about the local y and z axes.
    pub inertia: [f64; 3],
}

/// The geometry and springs of one link.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    /// From the first node to the second, and two directions across.
    axes: [Vector; 3],
    /// From each node to the springs.
    arms: [Vector; 2],
    /// What its law needs to know.
    pub springs: Springs,
}

impl Link {
    /// A beam whose local z axis is as near to `up` as it can be; `None` if that is along the beam.
    pub fn beam(ends: [Vector; 2], up: &Vector, section: &Section, young: f64, shear: f64) -> Option<Self> {
        let chord = ends[1] - ends[0];
        let (length, along) = (chord.norm(), chord.normalize());
        let across = up.normalize().cross(&along).try_normalize(1e-6)?;
        let Section { area, shear_area, inertia } = *section;
        let rigidities = [
            young * area,
            shear * shear_area,
            shear * shear_area,
            shear * inertia[0],
            young * inertia[1],
            young * inertia[2],
        ];
        Some(Self {
            axes: [along, across, along.cross(&across)],
            arms: [0.5 * chord, -0.5 * chord],
            springs: Springs {
                stiffness: rigidities.map(|rigidity| rigidity / length),
                area,
                // The radii of gyration: a moment counts by the root mean square of its stresses.
                levers: inertia.map(|inertia| if inertia > 0.0 { (inertia / area).sqrt() } else { length }),
                strength: 1.0,
            },
        })
    }

    /// A bar.
    pub fn bar(ends: [Vector; 2], area: f64, young: f64) -> Self {
        let up = Vector::ith((ends[1] - ends[0]).iamin(), 1.0);
        let section = Section { area, shear_area: 0.0, inertia: [0.0; 3] };
        Self::beam(ends, &up, &section, young, 0.0).expect("the axis is not along the bar")
    }

    /// A Timoshenko beam with the facet as its section, on the line between the nodes.
    pub fn across_facet(ends: [Vector; 2], facet: &Facet, dimension: usize, young: f64, shear: f64) -> Self {
        let moments = as_matrix(&facet.moments);
        let up = if dimension == 2 { Vector::z() } else { principal_axis(&moments, &(ends[1] - ends[0])) };
        let across = up.cross(&(ends[1] - ends[0])).normalize();
        let [about_y, about_z] = [up, across].map(|axis| axis.dot(&(moments * axis)).max(0.0));
        let inertia =
            if dimension == 2 { [0.0, 0.0, about_z] } else { [about_y + about_z, about_y, about_z] };
        let section = Section { area: facet.area, shear_area: facet.area, inertia };
        Self::beam(ends, &up, &section, young, shear).expect("the axis lies in the facet")
    }

    /// The rigid-body-spring link. With one modulus in all directions and the springs at the centroid, any
    /// lattice of them is exactly uniform, with a Poisson's ratio of zero.
    pub fn between_cells(ends: [Vector; 2], facet: &Facet, dimension: usize, young: f64) -> Self {
        let arms = ends.map(|end| facet.centroid - end);
        Self { arms, ..Self::across_facet(ends, facet, dimension, young, young) }
    }

    /// The direction from the first node to the second.
    #[inline]
    pub fn normal(&self) -> &Vector {
        &self.axes[0]
    }

    /// From each node to the springs.
    #[inline]
    pub fn arms(&self) -> &[Vector; 2] {
        &self.arms
    }

    /// The distance between the nodes.
    pub fn length(&self) -> f64 {
        (self.arms[0] - self.arms[1]).norm()
    }

    /// A vector along the link's axes.
    #[inline(always)]
    pub fn to_local(&self, vector: &Vector) -> [f64; 3] {
        from_fn(|axis| self.axes[axis].dot(vector))
    }

    /// The inverse of [`Self::to_local`].
    #[inline(always)]
    pub fn to_global(&self, parts: &[f64]) -> Vector {
        parts[0] * self.axes[0] + parts[1] * self.axes[1] + parts[2] * self.axes[2]
    }

    /// How far the second body has moved and turned against the first, at the springs.
    #[inline(always)]
    pub fn deformation(&self, [first, second]: &[NodeMotion; 2]) -> Resultants {
        let shift = second[0] - first[0] + second[1].cross(&self.arms[1]) - first[1].cross(&self.arms[0]);
        let ([a, b, c], [d, e, f]) = (self.to_local(&shift), self.to_local(&(second[1] - first[1])));
        [a, b, c, d, e, f]
    }

    /// The force and moment at one node that balance those of the springs.
    #[inline(always)]
    pub fn end_forces(&self, resultants: &Resultants, end: usize) -> NodeMotion {
        let sign = if end == 0 { -1.0 } else { 1.0 };
        let (force, moment) =
            (sign * self.to_global(&resultants[..3]), sign * self.to_global(&resultants[3..]));
        [force, moment + self.arms[end].cross(&force)]
    }

    /// Overwrites `matrix` with the stiffness: row-major, with each node's unknowns together.
    pub fn stiffness(&self, springs: &LinkStiffness, freedoms: Freedoms, matrix: &mut [f64]) {
        let width = freedoms.width();
        for (index, row) in matrix.chunks_exact_mut(2 * width).enumerate().take(2 * width) {
            let (mut unit, at) = ([[Vector::zeros(); 2]; 2], freedoms.components()[index % width]);
            unit[index / width][at / 3][at % 3] = 1.0;
            let resultants = springs.times(&self.deformation(&unit));
            for (end, row) in row.chunks_exact_mut(width).enumerate() {
                freedoms.write(&self.end_forces(&resultants, end), row);
            }
        }
    }
}

/// A principal axis of second moments that lie in the plane across `normal`.
fn principal_axis(moments: &Matrix3<f64>, normal: &Vector) -> Vector {
    let first = Vector::ith(normal.iamin(), 1.0).cross(normal).normalize();
    let second = normal.normalize().cross(&first);
    let difference = first.dot(&(moments * first)) - second.dot(&(moments * second));
    let (sine, cosine) = (0.5 * (2.0 * first.dot(&(moments * second))).atan2(difference)).sin_cos();
    cosine * first + sine * second
}
