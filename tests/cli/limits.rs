//! Small files that ask for far too much are refused, in a process that could not hold it.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::sandbox::{STRIP, Sandbox, assert_says};

const TRIANGLE: &str = "*NODE\n1,0,0\n2,1,0\n3,0,1\n*ELEMENT,TYPE=CPS3,ELSET=S0\n1,1,2,3\n";

/// Runs `snapback` in 500 MB of address space and 10 s of processor time.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &[&str], phrase: &str) {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        r#"ulimit -v 500000 && ulimit -t 10 && exec "$0" "$@""#,
        env!("CARGO_BIN_EXE_snapback"),
    ]);
    let output =
        shell.args(arguments).current_dir(sandbox.path("")).env("RAYON_NUM_THREADS", "1").output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{stderr:.500}");
    assert_says(&stderr, &[phrase]);
}

#[track_caller]
fn assert_file_refused(command: &str, name: &str, contents: &str, phrase: &str) {
    let sandbox = Sandbox::empty();
    sandbox.write(name, contents);
    assert_refused(&sandbox, &[command, name], phrase);
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

#[test]
fn a_header_that_claims_a_billion_is_refused() {
    for (version, counts) in [("2.2", "1000000000"), ("4.1", "1 1000000000 1 1000000000\n2 1 0 1000000000")] {
        let mesh =
            format!("$MeshFormat\n{version} 0 8\n$EndMeshFormat\n$Nodes\n{counts}\n1 0 0 0\n$EndNodes\n");
        assert_file_refused("mesh", "a.msh", &mesh, "1000000000");
    }
    for counts in ["1000000000 1000000000 1", "1 1 1000000000"] {
        let matrix = format!("%%MatrixMarket matrix coordinate real general\n{counts}\n1 1 1\n");
        assert_file_refused("factor", "a.mtx", &matrix, "1000000000");
    }
}

#[test]
fn ranges_sets_and_instances_cannot_multiply_without_end() {
    let refused = |text: String, phrase| assert_file_refused("mesh", "a.inp", &text, phrase);
    refused(format!("{TRIANGLE}*NSET,NSET=A,GENERATE\n1,4000000000"), "a.inp:8: the range");
    let chain = lines(2000, |n| format!("*ELSET,ELSET=S{n}\nS{0},S{0}", n - 1));
    refused(format!("{TRIANGLE}{chain}"), "nested more than 1000 deep");

    let nodes = format!("*NODE,NSET=N\n{}", lines(20_000, |n| format!("{},0", n + 3)));
    let copies = lines(20_000, |n| format!("*NSET,NSET=C{n}\nN"));
    refused(format!("{TRIANGLE}{nodes}{copies}"), "members");
    let instances = lines(20_000, |n| format!("*INSTANCE,NAME=I{n},PART=P\n*END INSTANCE"));
    refused(format!("*PART,NAME=P\n{TRIANGLE}{nodes}*END PART\n{instances}"), "fewer instances");
}

#[test]
fn includes_cannot_loop_nest_or_multiply_without_end() {
    for (files, times, last, phrase) in
        [(2, 1, "*INCLUDE,INPUT=./0.inp", "loop"), (40, 1, "", "32 deep"), (10, 10, "", "10000 includes")]
    {
        let sandbox = Sandbox::empty();
        for file in 0..files {
            sandbox.write(&format!("{file}.inp"), format!("*INCLUDE,INPUT={}.inp\n", file + 1).repeat(times));
        }
        sandbox.write(&format!("{files}.inp"), last);
        assert_refused(&sandbox, &["mesh", "0.inp"], phrase);
    }
}

#[test]
fn deeply_nested_toml_is_refused() {
    let (lists, tables, dotted) = ("[".repeat(30_000), "{a=".repeat(30_000), "a.".repeat(30_000));
    for line in [format!("a={lists}"), format!("a={tables}"), format!("{dotted}a=1")] {
        assert_file_refused("check", "a.toml", &line, "nested more than 80 deep");
        assert_refused(&Sandbox::with_model(STRIP), &["check", "model.toml", "--set", &line], "--set");
    }
    assert_file_refused("check", "a.toml", &format!("[{dotted}a]"), "nested more than 80 deep");
}
