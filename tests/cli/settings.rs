//! `--set KEY=VALUE`.

use crate::sandbox::{PLATE, Sandbox, assert_close, assert_says, edited};

#[test]
fn settings_reach_into_tables_and_lists_in_order() {
    let sandbox = Sandbox::with_model(PLATE);
    let settings = [
        "stages.0.steps=9",
        "stages.0.steps = 2",
        "stages.0.loads.0.fx=2e5",
        "stages.0.until.load_factor=0.25",
        r#"monitors."a.b=c"={ value = "ux", on = "right" }"#,
    ];
    sandbox.run(0, &settings.map(|setting| ["--set", setting]).concat());
    assert_close(&sandbox.column("a.b=c"), &[0.0, 0.025, 0.05]);
    assert_eq!(sandbox.read("model.toml"), PLATE);
}

#[test]
fn scale_multiplies_the_coordinates() {
    let sandbox = Sandbox::with_model(PLATE);
    let strain = r#"stages=[{ loads = [{ on = "right", pressure = -100 }], control = "load", steps = 1 }]"#;
    sandbox.run(0, &["--set", "mesh.scale=0.5", "--set", strain]);
    assert_close(&sandbox.column("displacement"), &[0.0, 0.05]);
}

#[test]
fn a_bad_setting_is_blamed_instead_of_the_file() {
    let sandbox = Sandbox::with_model(PLATE);
    for (setting, phrase) in [
        ("parts.0.plane=strain", r#"--set 'parts.0.plane="strain"'"#),
        ("stages.0.steps", "KEY=VALUE"),
        ("stages.0.steps=", "value is missing"),
        ("stages.0.until={ steps", "not TOML"),
        ("stages.1.steps=3", "`stages` is a list of 1, numbered from 0"),
        ("stages.steps=3", "`stages` is a list"),
        ("space.x=3", "single value"),
        ("materials.steel.yung=1", "did you mean `young`?"),
        ("materials.steel.young=-1", "materials.steel.young"),
        ("materials.steel.young=inf", "finite"),
        ("materials.stel.young=1", "materials.stel.law"),
        ("ouput.fields_every=2", "did you mean `output`?"),
    ] {
        let printed = sandbox.expect(2, &["check", "model.toml", "--set", setting]);
        assert_says(&printed.stderr, &[phrase, &format!("--set {setting}")]);
        assert!(!printed.stderr.contains("model.toml:"), "{}", printed.stderr);
    }
}

#[test]
fn a_mistake_in_the_file_is_not_blamed_on_a_setting() {
    let sandbox = Sandbox::with_model(edited(PLATE, "poisson = 0.3", "poisson = 3"));
    let printed = sandbox.run(2, &["--set", "stages.0.steps=3"]);
    assert_says(&printed.stderr, &["| poisson = 3"]);
    assert!(!printed.stderr.contains("--set"), "{}", printed.stderr);
}
