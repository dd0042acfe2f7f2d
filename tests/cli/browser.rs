//! Opens a report in headless Chromium, and asks it questions.

use std::env;
use std::process::Command;

use serde_json::Value;

use crate::sandbox::{Sandbox, edited};

/// Goes before the page's own script, to catch what that does wrong.
const WATCH: &str = r#"<script>
const faults = [];
addEventListener("error", (event) => faults.push(event.message ?? "a resource failed"), true);
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
function slide(frame) {
  const slider = document.getElementById("slider");
  slider.value = frame;
  slider.dispatchEvent(new Event("input"));
}
// The body is in greys and blues, and the cracks in warm colours.
function painted() {
  const canvas = document.getElementById("picture");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const seen = { body: 0, crack: 0, crack_x: 0 };
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] < 200) continue;
    const isCrack = data[at] > data[at + 2] + 15;
    seen[isCrack ? "crack" : "body"] += 1;
    if (isCrack) seen.crack_x += ((at / 4) % canvas.width) / canvas.width;
  }
  return { ...seen, crack_x: seen.crack_x / seen.crack };
}
</script>"#;

/// The value of a JavaScript expression in the loaded page, which must have had no error and made no request.
#[track_caller]
pub fn ask(sandbox: &Sandbox, report: &str, expression: &str) -> Value {
    let question = format!(
        r#"<script>addEventListener("load", () => {{
            const answer = {expression};
            faults.push(...performance.getEntriesByType("resource").map((entry) => entry.name));
            const bytes = new TextEncoder().encode(JSON.stringify({{ answer, faults }}));
            document.documentElement.textContent = `answer ${{bytes.join(" ")}} end`;
        }});</script>"#
    );
    sandbox.write(
        "asked.html",
        edited(&sandbox.read(report), "<title>", &format!("{WATCH}<title>")) + &question,
    );

    let output = chromium()
        .arg(format!("--user-data-dir={}", sandbox.path("browser").display()))
        .arg(sandbox.path("asked.html"))
        .output()
        .unwrap();
    let [page, log] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let numbers =
        page.split_once("<html lang=\"en\">answer ").unwrap_or_else(|| panic!("no answer:\n{log}")).1;
    let bytes: Vec<u8> = numbers.split(' ').map_while(|number| number.parse().ok()).collect();
    let mut reply: Value = serde_json::from_slice(&bytes).unwrap();
    assert_eq!(reply["faults"], Value::Array(Vec::new()));
    reply["answer"].take()
}

fn chromium() -> Command {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let mut paths = names.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name)));
    let mut command = Command::new(
        paths.find(|path| path.is_file()).expect("Chromium on the PATH: run `scripts/setup --tests`"),
    );
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    command.args(["--enable-logging=stderr", "--window-size=1200,900", "--dump-dom"]);
    // As root, in a container, it does not start otherwise.
    if Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n") {
        command.arg("--no-sandbox");
    }
    command
}
