//! Symmetric tensors as six-vectors, in ParaView's order: xx, yy, zz, xy, yz, xz.
//!
//! Strains hold engineering shears, so that `stress.dot(strain)` is the work.

use nalgebra::{Matrix3, Matrix6, Vector3, Vector6};

/// A point or direction. Plane problems leave z at zero.
pub type Vector = Vector3<f64>;
/// A stress or a strain.
pub type Voigt = Vector6<f64>;
/// A map from strain to stress.
pub type Moduli = Matrix6<f64>;

/// The strain `sym(a ⊗ b)`.
#[inline]
pub fn symmetric_product(a: &Vector, b: &Vector) -> Voigt {
    Voigt::new(
        a.x * b.x,
        a.y * b.y,
        a.z * b.z,
        a.x * b.y + a.y * b.x,
        a.y * b.z + a.z * b.y,
        a.x * b.z + a.z * b.x,
    )
}

/// The traction `stress · normal`.
#[inline]
pub fn traction(stress: &Voigt, normal: &Vector) -> Vector {
    as_matrix(stress) * normal
}

/// The normal stress on the plane with this unit normal.
#[inline]
pub fn normal_stress(stress: &Voigt, normal: &Vector) -> f64 {
    traction(stress, normal).dot(normal)
}

/// A bound on the largest principal stress that costs no eigenvalues; exact in uniaxial tension.
#[inline]
pub fn principal_bound(stress: &Voigt) -> f64 {
    let mean = (stress[0] + stress[1] + stress[2]) / 3.0;
    let normal: f64 = (0..3).map(|i| (stress[i] - mean).powi(2)).sum();
    let shear: f64 = (3..6).map(|i| stress[i].powi(2)).sum();
    mean + (2.0 / 3.0 * (normal + 2.0 * shear)).sqrt()
}

/// The largest principal stress and its direction, within the xy plane if `dimension` is 2.
///
/// The direction's largest component is positive, so that round-off cannot flip it.
pub fn largest_principal(stress: &Voigt, dimension: usize) -> (f64, Vector) {
    let (value, direction) = if dimension == 2 {
        let half_difference = 0.5 * (stress[0] - stress[1]);
        let angle = 0.5 * stress[3].atan2(half_difference);
        let value = 0.5 * (stress[0] + stress[1]) + half_difference.hypot(stress[3]);
        (value, Vector::new(angle.cos(), angle.sin(), 0.0))
    } else {
        let eigen = as_matrix(stress).symmetric_eigen();
        let largest = eigen.eigenvalues.imax();
        (eigen.eigenvalues[largest], eigen.eigenvectors.column(largest).into_owned())
    };
    (value, direction * direction[direction.iamax()].signum())
}

/// A stress as a matrix.
#[inline]
pub fn as_matrix(s: &Voigt) -> Matrix3<f64> {
    Matrix3::new(s[0], s[3], s[5], s[3], s[1], s[4], s[5], s[4], s[2])
}

/// Stores a vector or matrix as the list of its entries, column by column: `#[serde(with = "entries")]`.
pub mod entries {
    use nalgebra::SMatrix;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    /// Writes the entries.
    pub fn serialize<S: Serializer, const R: usize, const C: usize>(
        matrix: &SMatrix<f64, R, C>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(matrix.as_slice())
    }

    /// Reads the entries.
    pub fn deserialize<'de, D: Deserializer<'de>, const R: usize, const C: usize>(
        deserializer: D,
    ) -> Result<SMatrix<f64, R, C>, D::Error> {
        let entries = Vec::<f64>::deserialize(deserializer)?;
        if entries.len() != R * C {
            return Err(Error::invalid_length(entries.len(), &"one number for each entry"));
        }
        Ok(SMatrix::from_column_slice(&entries))
    }
}
