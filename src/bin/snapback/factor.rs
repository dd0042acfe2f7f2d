//! `snapback factor`: the linear solver on its own, timed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;
use snapback::{Error, with_threads};
use snapback_io::read_matrix;
use snapback_solver_core::{Analysis, Factor, Matrix, SolveError, Symmetry, peak_memory_bytes};

use crate::terminal::{bytes, counted, labelled, number, print, print_json};

#[derive(clap::Args)]
pub struct Arguments {
    /// A square matrix in Matrix Market's coordinate format
    #[arg(value_name = "FILE.mtx")]
    file: PathBuf,
    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Report the best time of N for each phase
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    /// Use LU even if the values are symmetric
    #[arg(long)]
    unsymmetric: bool,
}

#[derive(Serialize)]
struct Report {
    format: u32,
    seconds: Seconds,
    residual: f64,
    negative_pivots: Option<usize>,
    unknowns: usize,
    entries: usize,
    factor_entries: u64,
    flops: f64,
    symmetric: bool,
    threads: usize,
    peak_memory_bytes: Option<u64>,
}

#[derive(Serialize)]
struct Seconds {
    ordering: f64,
    factorisation: f64,
    solve: f64,
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    let report = with_threads(arguments.threads, || {
        let matrix = read_matrix(&arguments.file).map(|read| Matrix::from_sprs(&read));
        let matrix = matrix.map_err(|error| Error::Input(error.to_string()))?;
        measure(&matrix, arguments).map_err(|error| explain(&error, &arguments.file))
    })?;
    if arguments.json { print_json(&report) } else { print(&report.describe()) }
}

fn measure(matrix: &Matrix, arguments: &Arguments) -> Result<Report, SolveError> {
    let symmetric = !arguments.unsymmetric && matrix.is_symmetric();
    let symmetry = if symmetric { Symmetry::Symmetric } else { Symmetry::Unsymmetric };
    let (analysis, ordering) = best_of(arguments.repeat, || Analysis::new(matrix.pattern()))?;
    let analysis = Arc::new(analysis);
    let mut factor = Factor::new(&analysis);
    let ((), factorisation) = best_of(arguments.repeat, || factor.factorise(matrix, symmetry))?;

    let mut irregular: Vec<f64> = (1..=matrix.size()).map(|row| 1.0 + (row as f64).sin() / 2.0).collect();
    let mut rhs = vec![0.0; matrix.size()];
    matrix.multiply(&irregular, &mut rhs);
    // A singular matrix can reproduce its own product, so it shows itself only on another vector.
    factor.solve(matrix, &mut irregular)?;
    let (solution, solve) = best_of(arguments.repeat, || {
        let mut solution = rhs.clone();
        factor.solve(matrix, &mut solution).map(|_| solution)
    })?;
    Ok(Report {
        format: 1,
        seconds: Seconds { ordering, factorisation, solve },
        residual: relative_residual(matrix, &solution, &rhs),
        negative_pivots: factor.negative_pivots(),
        unknowns: matrix.size(),
        entries: matrix.pattern().nonzeros(),
        factor_entries: analysis.factor_entries() * if symmetric { 1 } else { 2 },
        flops: analysis.flops(symmetry),
        symmetric,
        threads: rayon::current_num_threads(),
        peak_memory_bytes: peak_memory_bytes(),
    })
}

/// The last result, and the shortest time in seconds.
fn best_of<T>(repeats: u32, mut work: impl FnMut() -> Result<T, SolveError>) -> Result<(T, f64), SolveError> {
    let mut timed = || {
        let start = Instant::now();
        work().map(|result| (result, start.elapsed().as_secs_f64()))
    };
    let mut best = f64::INFINITY;
    for _ in 1..repeats {
        best = best.min(timed()?.1);
    }
    timed().map(|(result, seconds)| (result, best.min(seconds)))
}

fn relative_residual(matrix: &Matrix, solution: &[f64], rhs: &[f64]) -> f64 {
    let mut product = vec![0.0; rhs.len()];
    matrix.multiply(solution, &mut product);
    let residual = product.iter().zip(rhs).map(|(product, given)| given - product).fold(0.0, f64::hypot);
    residual / rhs.iter().copied().fold(0.0, f64::hypot)
}

fn explain(error: &SolveError, file: &Path) -> Error {
    let fail = |cause: String| format!("cannot solve the matrix {}: {cause}", file.display());
    match error {
        SolveError::Singular { unknown } => {
            Error::Input(fail(format!("it is singular, with a null vector through column {}", unknown + 1)))
        }
        SolveError::OutOfMemory { .. } | SolveError::Ordering { .. } => {
            Error::Resource(fail(error.to_string()))
        }
        _ => Error::Input(fail(error.to_string())),
    }
}

impl Report {
    fn describe(&self) -> String {
        let Seconds { ordering, factorisation, solve } = self.seconds;
        let kind = if self.symmetric { "symmetric" } else { "unsymmetric" };
        let mut rows = vec![
            ("Matrix", format!("{}, {} entries, {kind}", counted(self.unknowns, "unknown"), self.entries)),
            ("Factor", format!("{} entries", self.factor_entries)),
            ("Threads", self.threads.to_string()),
            ("Ordering", format!("{ordering:.3} s")),
            (
                "Factorisation",
                format!("{factorisation:.3} s, {:.1} GFLOP/s", self.flops / factorisation / 1e9),
            ),
            ("Solve", format!("{solve:.3} s")),
            ("Residual", number(self.residual)),
        ];
        rows.extend(self.negative_pivots.map(|count| ("Negative pivots", count.to_string())));
        rows.extend(self.peak_memory_bytes.map(|peak| ("Memory", bytes(peak))));
        labelled(rows)
    }
}
