//! Reading text within the size limit, and writing it so that a failure leaves the old file whole.

mod replace;
#[cfg(unix)]
mod streams;
#[cfg(not(unix))]
#[path = "plain_streams.rs"]
mod streams;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::kernel::limits::{self, Stop};
use crate::language::decode::{self, Content, Undecodable};
use crate::language::diagnostic::{Diagnostic, clip};

/// Where the history and unsaved work are kept.
pub fn data_folder() -> Option<PathBuf> {
    dirs::data_dir().map(|folder| folder.join("eavesdrop"))
}

pub fn cannot(verb: &str, name: &str, error: &io::Error) -> Diagnostic {
    let reason = error.to_string().to_lowercase();
    let reason = reason.split(" (os error").next().unwrap_or_default();
    let diagnostic = Diagnostic::refused(format!("cannot {verb} `{}`: {reason}", clip(name, 300)));
    diagnostic.help(match (verb, error.kind()) {
        ("read", io::ErrorKind::NotFound) => {
            "check the path; one written inside a script starts from that script's folder"
        }
        (_, io::ErrorKind::NotFound) => "make the folder first, or choose another path",
        ("read", _) => "name a file that you can read",
        _ => "nothing was written; choose another path",
    })
}

pub fn undecodable(name: &str, fault: &Undecodable) -> Diagnostic {
    Diagnostic::refused(format!("cannot read `{}`: {fault}", clip(name, 300)))
        .help("save it as UTF-8 text")
}

/// A failure to read or write, unless the user stopped it.
fn failure(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    match crate::cli::ctrl_c::budget().poll() {
        Err(stop) => stop.into(),
        Ok(()) => cannot(verb, &path.display().to_string(), error),
    }
}

pub fn read_text(path: &Path, content: Content) -> Result<String, Diagnostic> {
    let name = path.display().to_string();
    let read = || -> io::Result<Option<Vec<u8>>> {
        let (metadata, most) = (fs::metadata(path)?, limits::FILE_BYTES as u64);
        if metadata.len() > most {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(metadata.len() as usize + 1)?;
        let input: Box<dyn Read> = if metadata.is_file() {
            Box::new(File::open(path)?)
        } else {
            Box::new(streams::reader(path)?)
        };
        input.take(most + 1).read_to_end(&mut bytes)?;
        Ok((bytes.len() as u64 <= most).then_some(bytes))
    };
    match read() {
        Ok(Some(bytes)) => {
            decode::decode(bytes, content).map_err(|fault| undecodable(&name, &fault))
        }
        Err(error) if error.kind() != io::ErrorKind::OutOfMemory => {
            Err(failure("read", path, &error))
        }
        _ => {
            let error = Diagnostic::from(Stop::FileSize);
            Err(Diagnostic { message: format!("{name}: {}", error.message), ..error })
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Written {
    ToFile,
    /// To a pipe, a device or a descriptor that is open already, which may not keep it.
    ToStream,
}

pub fn write_text(path: &Path, text: &str) -> Result<Written, Diagnostic> {
    let write = || match streams::writer(path)? {
        Some(mut stream) => {
            stream.write_all(text.as_bytes())?;
            stream.flush().map(|()| Written::ToStream)
        }
        None => {
            let file = links(path).last().unwrap_or_default();
            replace::replace(&file, text.as_bytes()).map(|()| Written::ToFile)
        }
    };
    write().map_err(|error| failure("write", path, &error))
}

/// `path`, and each path that its symbolic links lead through. The last need not exist.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    /// More than any system follows. In a circle the last is still a link, and fails to open.
    const MOST_LINKS: usize = 64;
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow).take(MOST_LINKS)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
