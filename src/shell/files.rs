//! Reading text within the size limit, and writing it so that a failure leaves the old file whole.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, clip};
use crate::limits::{self, Stop};
use crate::syntax::decode::{self, Undecodable};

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

pub fn read_text(path: &Path) -> Result<String, Diagnostic> {
    let name = path.display().to_string();
    let read = || -> io::Result<Option<Vec<u8>>> {
        let (file, most) = (File::open(path)?, limits::FILE_BYTES as u64);
        let size = file.metadata()?.len();
        if size > most {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize + 1)?;
        file.take(most + 1).read_to_end(&mut bytes)?;
        Ok((bytes.len() as u64 <= most).then_some(bytes))
    };
    match read() {
        Ok(Some(bytes)) => decode::decode(bytes).map_err(|fault| undecodable(&name, &fault)),
        Err(error) if error.kind() != io::ErrorKind::OutOfMemory => {
            Err(cannot("read", &name, &error))
        }
        _ => {
            let error = Diagnostic::from(Stop::FileSize);
            Err(Diagnostic { message: format!("{name}: {}", error.message), ..error })
        }
    }
}

pub fn write_atomically(path: &Path, text: &str) -> Result<(), Diagnostic> {
    let write = || -> io::Result<()> {
        // Through a link, it is the file that is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let existing = fs::metadata(&path).ok();
        match &existing {
            // A device or a pipe has no old content, and must not be replaced by a file.
            Some(existing) if !existing.is_file() => return fs::write(&path, text),
            Some(existing) if existing.permissions().readonly() => {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            _ => {}
        }
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new()
            .prefix(".eavesdrop")
            .make_in(folder, |path| File::create_new(path))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.as_file_mut().write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist(&path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| cannot("write", &path.display().to_string(), &error))
}
