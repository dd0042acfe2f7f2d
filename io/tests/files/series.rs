//! Time series, read back by VTK's own reader. The expected values are the ones written.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::{Value, json};
use snapback_io::vtkhdf::{Field, Grid, Series};
use snapback_mesh::{Mesh, Shape};
use tempfile::{TempDir, tempdir};

fn new_file() -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("série à lire.vtkhdf");
    (folder, path)
}

fn read_with_vtk(path: &Path) -> Vec<Value> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let python = env::var_os("SNAPBACK_PYTHON").map_or(root.join("target/python/bin/python"), PathBuf::from);
    let mut command = Command::new(&python);
    command.arg(root.join("tests/vtk/read_series.py")).arg(path).env_remove("HDF5_USE_FILE_LOCKING");
    let output = command.output().unwrap_or_else(|error| {
        panic!("cannot run {}: {error}; set SNAPBACK_PYTHON to a Python that has `vtk`", python.display())
    });
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["steps"].as_array().unwrap().clone()
}

/// Each shape as its reference cell.
fn every_shape() -> (Mesh, Vec<u32>) {
    let mut mesh = Mesh::default();
    let cells = Shape::ALL.map(|shape| {
        let nodes: Vec<u32> = shape.reference_nodes().iter().map(|&point| mesh.add_node(0, point)).collect();
        mesh.add_cell(0, shape, &nodes).unwrap()
    });
    (mesh, cells.to_vec())
}

/// Values that use every bit, and differ between all steps, rows and components.
fn values<const N: usize>(step: usize, rows: usize) -> Vec<[f64; N]> {
    (0..rows)
        .map(|row| std::array::from_fn(|i| (0.1 + (1e5 * step as f64) + (row * N + i) as f64).sqrt()))
        .collect()
}

fn append_step(series: &mut Series, step: usize, points: usize, cells: usize) {
    let numbers: Vec<i64> = (0..cells).map(|cell| (step * cell) as i64 - 3).collect();
    let single: Vec<f32> = numbers.iter().map(|&number| number as f32 / 4.).collect();
    let (displacement, stress) = (values::<3>(step, points), values::<6>(step, cells));
    let cell_fields = [
        Field::vectors("stress", &stress),
        Field::scalars("number", &numbers),
        Field::scalars("single", &single),
    ];
    series.append(step as f64 / 3., &[Field::vectors("displacement", &displacement)], &cell_fields).unwrap();
}

fn assert_step(read: &Value, step: usize, points: usize, cells: usize) {
    let numbers: Vec<f64> = (0..cells).map(|cell| (step * cell) as f64 - 3.).collect();
    let single: Vec<f64> = numbers.iter().map(|number| number / 4.).collect();
    assert_eq!(read["time"], step as f64 / 3.);
    let expected = [
        ("point_data", "displacement", json!(values::<3>(step, points))),
        ("cell_data", "stress", json!(values::<6>(step, cells))),
        ("cell_data", "number", json!(numbers)),
        ("cell_data", "single", json!(single)),
    ];
    for (kind, name, expected) in expected {
        // VTK may leave out the fields of an empty grid.
        assert!(
            *read[kind].get(name).unwrap_or(&json!([])) == expected,
            "{name} at step {step}: {}",
            read[kind]
        );
    }
}

#[test]
fn a_fixed_series_reads_back_exactly() {
    let ((_folder, path), (mesh, cells)) = (new_file(), every_shape());
    let mut series = Series::fixed(&path, &Grid::from_mesh(&mesh, &cells)).unwrap();
    // More steps than one chunk of times holds.
    (0..140).for_each(|step| append_step(&mut series, step, mesh.points().len(), cells.len()));
    series.close().unwrap();

    let steps = read_with_vtk(&path);
    assert_eq!(steps.len(), 140);
    for (step, read) in steps.iter().enumerate() {
        assert_step(read, step, mesh.points().len(), cells.len());
        assert_eq!(read["points"], json!(mesh.points()));
        assert_eq!(read["cells"], json!(cells.iter().map(|&cell| mesh.nodes(cell)).collect::<Vec<_>>()));
    }
}

#[test]
fn long_fields_keep_every_bit_and_shrink_where_they_can() {
    // Two chunks to a step, the second not full.
    const ROWS: usize = 70_001;
    let (_folder, path) = new_file();
    let mut grid = Grid::default();
    (0..ROWS).for_each(|_| grid.add_polygon(&[[0.; 3]]));
    let field = |step| values::<1>(step, ROWS).iter().map(|&[value]| [value, 0., 1.]).collect::<Vec<_>>();
    let mut series = Series::fixed(&path, &grid).unwrap();
    (0..2).for_each(|step| series.append(step as f64, &[Field::vectors("a", &field(step))], &[]).unwrap());
    series.close().unwrap();

    let steps = read_with_vtk(&path);
    assert!((0..2).all(|step| steps[step]["point_data"]["a"] == json!(field(step))));
    // Only one of the three components holds any information.
    let stored = hdf5_metno::File::open(&path).unwrap().dataset("VTKHDF/PointData/a").unwrap().storage_size();
    assert!(stored < 2 * ROWS as u64 * 8, "{stored} bytes");
}

#[test]
fn vtk_agrees_on_the_node_order_of_every_shape() {
    let ((_folder, path), (mesh, cells)) = (new_file(), every_shape());
    let mut series = Series::fixed(&path, &Grid::from_mesh(&mesh, &cells)).unwrap();
    series.append(0., &[], &[]).unwrap();
    series.close().unwrap();

    // VTK sums signed pieces between all nodes, so a misplaced node or an inverted cell changes the result.
    // This needs a recent VTK: 9.3 cannot measure a hex27, and gives its own reference wedge a negative volume.
    let read = &read_with_vtk(&path)[0]["measures"];
    for cell in cells {
        let found = read[cell as usize].as_f64().unwrap();
        assert!((found - mesh.cell_measure(cell)).abs() < 1e-12, "{}: {found}", mesh.shape(cell));
    }
}

/// Pieces of two to five points.
fn pieces(count: usize, height: f64) -> Vec<Vec<[f64; 3]>> {
    let piece =
        |index: usize| (0..2 + index % 4).map(|i| [(index + i) as f64, (i * i) as f64, height]).collect();
    (0..count).map(piece).collect()
}

fn write_changing(path: &Path, grids: &[Vec<Vec<[f64; 3]>>]) -> Series {
    let mut series = Series::changing(path).unwrap();
    for (step, pieces) in grids.iter().enumerate() {
        let mut grid = Grid::default();
        pieces.iter().for_each(|piece| grid.add_polygon(piece));
        series.set_grid(grid).unwrap();
        append_step(&mut series, step, pieces.concat().len(), pieces.len());
    }
    series
}

#[test]
fn a_changing_series_reads_back_exactly() {
    let (_folder, path) = new_file();
    // Empty at the start, in the middle and at the end; unchanged; moved; longer than a chunk; shrinking.
    let grids = [(0, 0.), (0, 0.), (1, 0.), (5, 0.), (5, 0.), (5, 1.), (0, 0.), (2100, 0.), (2, 0.), (0, 0.)];
    let grids = grids.map(|(count, height)| pieces(count, height));
    write_changing(&path, &grids).close().unwrap();

    let steps = read_with_vtk(&path);
    assert_eq!(steps.len(), grids.len());
    for (step, (read, pieces)) in steps.iter().zip(&grids).enumerate() {
        assert_step(read, step, pieces.concat().len(), pieces.len());
        let point = |index: &Value| read["points"][index.as_u64().unwrap() as usize].clone();
        let piece = |cell: &Value| cell.as_array().unwrap().iter().map(point).collect::<Value>();
        assert_eq!(read["cells"].as_array().unwrap().iter().map(piece).collect::<Value>(), json!(pieces));
        // VTK_LINE, VTK_TRIANGLE, VTK_QUAD and VTK_POLYGON in vtkCellType.h.
        assert_eq!(read["types"], json!([3, 5, 9, 7].iter().cycle().take(pieces.len()).collect::<Vec<_>>()));
    }
}

#[test]
fn a_series_that_stays_empty_has_its_times() {
    let (_folder, path) = new_file();
    write_changing(&path, &[vec![], vec![]]).close().unwrap();
    let steps = read_with_vtk(&path);
    assert_eq!(steps.len(), 2);
    assert_step(&steps[1], 1, 0, 0);
}

#[test]
fn a_viewer_reads_the_file_between_steps() {
    let (_folder, path) = new_file();
    let mut series = write_changing(&path, &[pieces(1, 0.)]);
    assert_eq!(read_with_vtk(&path).len(), 1);
    append_step(&mut series, 1, 2, 1);
    assert_step(&read_with_vtk(&path)[1], 1, 2, 1);
    series.close().unwrap();
}

#[test]
fn the_same_results_give_the_same_bytes_and_no_object_has_a_time() {
    let files = [new_file(), new_file()];
    for (_, path) in &files {
        write_changing(path, &[pieces(3, 0.), pieces(9, 0.)]).close().unwrap();
    }
    assert!(fs::read(&files[0].1).unwrap() == fs::read(&files[1].1).unwrap());

    // Two files of the same second would agree even with times in them.
    let file = hdf5_metno::File::open(&files[0].1).unwrap();
    assert_eq!(file.attr("snapback_format").unwrap().read_scalar::<i64>().unwrap(), 1);
    let mut groups = vec![file.as_group().unwrap()];
    while let Some(group) = groups.pop() {
        for name in group.member_names().unwrap() {
            let info = group.loc_info_by_name(&name).unwrap();
            assert_eq!([info.atime, info.btime, info.ctime, info.mtime], [0; 4], "{name}");
        }
        groups.extend(group.groups().unwrap());
    }
}

#[test]
fn a_wrong_step_is_refused_and_leaves_no_trace() {
    let (_folder, path) = new_file();
    let mut grid = Grid::default();
    grid.add_polygon(&[[0.; 3], [1.; 3]]);
    let mut series = Series::fixed(&path, &grid).unwrap();
    let good = Field::scalars("a", &[1., 2.]);
    let mut results = vec![
        series.append(0., &[good, good], &[]),
        series.append(0., &[Field::scalars("a/b", &[1., 2.])], &[]),
        series.append(f64::NAN, &[good], &[]),
        series.set_grid(Grid::default()),
    ];
    series.append(0., &[good], &[]).unwrap();
    results.extend([
        series.append(0., &[good], &[]),
        series.append(1., &[], &[]),
        series.append(1., &[Field::scalars("a", &[1.])], &[]),
        series.append(1., &[Field::scalars("b", &[1., 2.])], &[]),
        series.append(1., &[Field::scalars("a", &[1, 2])], &[]),
        series.append(1., &[Field::vectors("a", &[[1., 2.]; 2])], &[]),
    ]);
    results.into_iter().for_each(|result| assert_eq!(result.unwrap_err().kind(), ErrorKind::InvalidInput));
    series.append(1., &[Field::scalars("a", &[3., 4.])], &[]).unwrap();
    series.close().unwrap();

    let read: Vec<Value> = read_with_vtk(&path).iter().map(|step| step["point_data"]["a"].clone()).collect();
    assert_eq!(read, [json!([1., 2.]), json!([3., 4.])]);
}

#[test]
fn a_missing_folder_gives_the_error_of_the_system() {
    let (_folder, path) = new_file();
    assert_eq!(Series::changing(&path.join("below")).err().unwrap().kind(), ErrorKind::NotFound);
}

/// A limit on the size of files stands in for a full disk. It binds a whole process, so the test runs itself again.
#[cfg(unix)]
#[test]
fn a_failed_write_keeps_the_steps_before_it() {
    const FILE: &str = "SNAPBACK_TEST_LIMITED_FILE";
    let (mesh, cells) = every_shape();
    if let Some(path) = env::var_os(FILE) {
        let mut series = Series::fixed(path.as_ref(), &Grid::from_mesh(&mesh, &cells)).unwrap();
        return (0..1000).for_each(|step| {
            append_step(&mut series, step, mesh.points().len(), cells.len());
            println!("wrote a step");
        });
    }
    let (_folder, path) = new_file();
    let mut limited = Command::new("sh");
    limited.args(["-c", r#"trap "" XFSZ; ulimit -f 400; exec "$@""#, "sh"]).arg(env::current_exe().unwrap());
    limited.args(["a_failed_write_keeps_the_steps_before_it", "--nocapture"]).env(FILE, &path);
    let output = limited.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("FileTooLarge"), "{output:?}");

    let steps = read_with_vtk(&path);
    assert!(steps.len() > 1);
    assert_eq!(steps.len(), String::from_utf8_lossy(&output.stdout).matches("wrote a step").count());
    for (step, read) in steps.iter().enumerate() {
        assert_step(read, step, mesh.points().len(), cells.len());
    }
}

/// VTK opens a file twice, and crashes if it has more steps the second time.
#[cfg(target_os = "linux")]
#[test]
fn no_step_appears_while_a_viewer_keeps_opening_the_file() {
    use std::sync::atomic::{AtomicBool, Ordering};

    let (_folder, path) = new_file();
    let mut series = write_changing(&path, &[pieces(1, 0.)]);
    // A young file is not watched.
    std::thread::sleep(std::time::Duration::from_millis(400));
    append_step(&mut series, 1, 2, 1);
    let (is_done, superblock) = (AtomicBool::new(false), || fs::read(&path).unwrap()[..100].to_vec());
    let steps = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                fs::File::open(&path).unwrap();
            }
        });
        // On a busy machine the viewer may seem to pause now and then.
        let withheld = (2..200).find(|&step| {
            let before = superblock();
            append_step(&mut series, step, 2, 1);
            superblock() == before
        });
        is_done.store(true, Ordering::Relaxed);
        withheld.expect("a step was held back") + 1
    });
    series.close().unwrap();
    assert_eq!(read_with_vtk(&path).len(), steps);
}
