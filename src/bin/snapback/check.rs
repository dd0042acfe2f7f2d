//! `snapback check`: everything that can be known of a model without solving it.

use serde::Serialize;
use snapback::Error;
use snapback_io::ModelFile;
use snapback_model::Calibration;

use crate::terminal::{bytes, counted, labelled, print, print_json};
use crate::{ModelArguments, verify};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    format: u32,
    nodes: usize,
    elements: usize,
    unknowns: usize,
    stages: usize,
    matrix_entries: u64,
    factor_entries: u64,
    memory_bytes: u64,
    warnings: Vec<String>,
    /// By the name of each calibrated section.
    calibrations: serde_json::Map<String, serde_json::Value>,
}

/// By their keys in a trilinear section and its hinge.
fn parameters(fit: &Calibration) -> [(&'static str, f64); 9] {
    [
        ("axial_stiffness", fit.moduli.x),
        ("shear_stiffness", fit.moduli.y),
        ("bending_stiffness", fit.moduli.z),
        ("cracking_moment", fit.cracking_moment),
        ("cracked_hardening", fit.cracked_hardening),
        ("yield_moment", fit.yield_moment),
        ("hardening", fit.hardening),
        ("strength", fit.strength),
        ("softening_modulus", fit.softening_modulus),
    ]
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    let ModelArguments { model: path, settings } = &arguments.model;
    let file = ModelFile::read(path, settings)?;
    let verification = file.verification()?;
    verify::check_variants(path, settings, &verification)?;
    let model = file.model();
    let size = model.size().map_err(|error| Error::of_analysis(&error, &file))?;
    let report = Report {
        format: 1,
        nodes: model.mesh().points().len(),
        elements: model.result_cells().len(),
        unknowns: model.unknowns(),
        stages: model.stage_count(),
        matrix_entries: size.matrix_entries,
        factor_entries: size.factor_entries,
        memory_bytes: size.memory_bytes,
        warnings: model.warnings(),
        calibrations: (model.calibrations().iter())
            .map(|(name, fit)| (name.clone(), parameters(fit).into_iter().collect()))
            .collect(),
    };
    if arguments.json {
        return print_json(&report);
    }

    let factor = match report.factor_entries {
        0 => "no factor".to_owned(),
        entries => format!("{entries} in its factor"),
    };
    let mut rows = Vec::from_iter(file.title().map(|title| ("Model", title.to_owned())));
    rows.extend([
        ("Nodes", report.nodes.to_string()),
        ("Elements", report.elements.to_string()),
        ("Unknowns", report.unknowns.to_string()),
        ("Stages", report.stages.to_string()),
        ("Matrix", format!("{} entries, and {factor}", report.matrix_entries)),
        ("Memory", format!("about {}", bytes(report.memory_bytes))),
    ]);
    if !verification.expectations.is_empty() {
        let expectations = counted(verification.expectations.len(), "expected value");
        rows.push(("Verify", format!("{expectations}, {}", counted(verification.variants.len(), "variant"))));
    }
    for (name, fit) in model.calibrations() {
        let values = parameters(fit).map(|(key, value)| format!("{key} = {value:.4e}"));
        rows.push(("Section", format!("{name}: {}", values.join(", "))));
    }
    rows.extend(report.warnings.into_iter().map(|warning| ("Warning", warning)));
    print(&format!("{}\nNo mistakes found in {}.", labelled(rows), path.display()))
}
