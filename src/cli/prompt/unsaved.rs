//! The copy of the work that no file has when the prompt ends.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use crate::cli::files;
use crate::driver::{Shell, outside};
use crate::language::diagnostic::Diagnostic;
use crate::view::screen::sanitized;

/// The names of the copies that nobody was there to hear of, one a line.
const UNTOLD: &str = "untold";

/// Keeps the work, and the command that was being typed. The result says where, if there was any.
pub fn keep(shell: &mut Shell, typed: &str, is_cut_off: bool) -> Result<String, Diagnostic> {
    let mut script = shell.unsaved_work()?.unwrap_or_default();
    if !typed.trim().is_empty() {
        // As comments, they cannot keep the rest from loading.
        script += "\n# These lines were still being typed:\n";
        script.extend(typed.lines().map(|line| format!("# {line}\n")));
    }
    if script.is_empty() {
        return Ok(script);
    }
    let folder = files::data_folder().ok_or_else(|| {
        Diagnostic::refused("there is no data folder for a copy of the unsaved work")
    })?;
    let _ = fs::create_dir_all(&folder);
    let name = |number| folder.join(format!("unsaved-{number}.eve"));
    let path = files::write_aside(name, script.trim_start().as_bytes())
        .map_err(|error| outside::cannot("write", &folder.display().to_string(), error))?;
    if is_cut_off && let Some(name) = path.file_name() {
        let list = File::options().append(true).create(true).open(folder.join(UNTOLD));
        let _ =
            list.and_then(|mut list| list.write_all(format!("{}\n", name.display()).as_bytes()));
    }
    Ok(notice("Unsaved work was kept", path))
}

/// Says, once, where the work of the sessions that were cut off is.
pub fn reminder() -> String {
    let Some(folder) = files::data_folder() else { return String::new() };
    let names = fs::read_to_string(folder.join(UNTOLD)).unwrap_or_default();
    let _ = fs::remove_file(folder.join(UNTOLD));
    let paths = names.lines().map(|name| folder.join(name)).filter(|path| path.is_file());
    paths.map(|path| notice("A session was cut off, and its unsaved work was kept", path)).collect()
}

/// One line, however long, so that its command can be copied.
fn notice(news: &str, path: PathBuf) -> String {
    let path = path.display().to_string();
    let quote = if path.contains([';', '#']) { "\"" } else { "" };
    format!("{news}: load {quote}{}{quote}\n", sanitized(&path))
}
