//! TeX and a browser, on the files `p.tex` and `p.html` of a folder.

use std::process::Command;

use crate::support::Folder;

#[track_caller]
pub fn tool(folder: &Folder, program: &str, arguments: &[&str]) -> String {
    let done = Command::new(program).args(arguments).current_dir(folder.path("")).output().unwrap();
    let printed = String::from_utf8_lossy(&done.stdout).into_owned();
    assert!(done.status.success(), "{printed}{}", String::from_utf8_lossy(&done.stderr));
    printed
}

/// Compiles `p.tex`, in which nothing may run off the page or lack a glyph.
#[track_caller]
pub fn pdflatex(folder: &Folder) {
    let log = tool(folder, "pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "p.tex"]);
    assert!(
        !log.contains("Overfull") && !folder.read("p.log").contains("Missing character"),
        "{log}"
    );
}

/// Loads a page, runs `actions` in it, and gives what they passed to `note`.
pub fn browse(folder: &Folder, actions: &str) -> Vec<String> {
    let driver = format!(
        "<script>const notes = [], note = (value) => notes.push(String(value)), one = (query) => document.querySelector(query),
           count = (query) => document.querySelectorAll(query).length,
           press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', {{ key }}));
         {actions}; document.body.textContent = ['', ...notes, ''].join('¦');</script></body>"
    );
    folder.write("driven.html", folder.read("p.html").replace("</body>", &driver));
    let profile = format!("--user-data-dir={}", folder.path("profile").display());
    let mut arguments = vec![
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1280,807",
        &profile,
        "--dump-dom",
    ];
    // Chromium refuses to run as root with its sandbox.
    arguments.extend((tool(folder, "id", &["-u"]).trim() == "0").then_some("--no-sandbox"));
    let page = format!("file://{}", folder.path("driven.html").display());
    arguments.push(&page);
    let notes: Vec<String> =
        tool(folder, "chromium", &arguments).split('¦').map(String::from).collect();
    notes[1..notes.len() - 1].to_vec()
}
