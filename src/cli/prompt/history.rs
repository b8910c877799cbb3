//! The file of earlier lines.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};

use crate::cli::files;
use crate::driver::outside;

/// It has no path once it has failed, so that the user is told once.
pub struct HistoryFile(Option<PathBuf>);

impl HistoryFile {
    pub fn load(history: &mut FileHistory) -> Self {
        let path = files::data_folder().map(|folder| folder.join("history"));
        if let Some(path) = &path {
            // If this fails for another reason than a missing file, so will the first `append`.
            let _ = mending(path, &mut || history.clear().and_then(|()| history.load(path)));
        }
        Self(path)
    }

    /// Adds the new lines. The error is a sentence for the user.
    pub fn append(&mut self, history: &mut FileHistory) -> Result<(), String> {
        let Some(path) = self.0.take() else { return Ok(()) };
        let _ = path.parent().map(std::fs::create_dir_all);
        mending(&path, &mut || history.append(&path)).map_err(|error| {
            let error =
                outside::cannot("write", &path.display().to_string(), io::Error::other(error));
            format!("The history will not be kept: {}.", error.message)
        })?;
        self.0 = Some(path);
        Ok(())
    }
}

/// rustyline gives up on a file with a byte that is not UTF-8, so that byte is replaced first.
fn mending(path: &Path, work: &mut dyn FnMut() -> rustyline::Result<()>) -> rustyline::Result<()> {
    match work() {
        Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
            mend(path)?;
            work()
        }
        done => done,
    }
}

fn mend(path: &Path) -> io::Result<()> {
    let (mut file, mut bytes) = (File::options().read(true).write(true).open(path)?, Vec::new());
    file.lock()?;
    file.read_to_end(&mut bytes)?;
    file.rewind()?;
    // A replacement character is no shorter than what it replaces.
    file.write_all(String::from_utf8_lossy(&bytes).as_bytes())
}
