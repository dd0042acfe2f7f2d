//! Model files and meshes in, results out.

mod abaqus;
mod csv_table;
mod export;
mod gmsh;
mod matrix_market;
mod measured;
mod mesh_file;
mod model_file;
mod report;
mod results;
mod stored;
pub mod text;
pub mod vtkhdf;
mod write_error;

pub use export::{Exported, export};
pub use matrix_market::{MatrixFileError, read_matrix, write_matrix};
pub use measured::Measured;
pub use mesh_file::{MeshFileError, read_mesh};
pub use model_file::{
    CrackFilter, CrackQuantity, Crossing, Expectation, Fingerprint, ModelFile, ModelFileError, Quantity,
    StabilityQuantity, Target, Verification, model_schema,
};
pub use report::{Report, ledger_warning, write_report};
pub use results::{
    Branch, BucklingLoad, Checkpoint, CheckpointError, CriticalPoint, EnergyLedger, FolderLock, Frames,
    Hinge, History, ResultsFolder, RunRecord, Seconds, Stability, Status, Summary,
};
pub use stored::ResultsError;
pub use write_error::WriteError;
