//! Gives a file new content, so that it keeps its owner, permissions and other names, and a failure
//! leaves the old content whole.
//!
//! The content goes to a draft beside the file, which is then renamed over it. Where a rename would
//! change more than the content, the draft only shows that the content fits, and the file itself is
//! written to.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use super::folder_of;

/// A file that did not exist. Nobody else can read a private one, where the system has such modes.
pub fn create(
    path: &Path,
    #[cfg_attr(not(unix), expect(unused))] is_private: bool,
) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_private { 0o600 } else { 0o666 });
    options.write(true).create_new(true).open(path)
}

/// `path` is not a symbolic link.
pub fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => Some(found?),
    };
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(ErrorKind::PermissionDenied.into());
    }
    let mut draft = tempfile::Builder::new()
        .prefix(".eavesdrop")
        .make_in(folder_of(path), |path| create(path, existing.is_some()))?;
    draft.as_file_mut().write_all(content)?;
    draft.as_file().sync_all()?;
    if let Some(existing) = existing {
        if !can_stand_in(draft.as_file(), &existing) {
            return overwrite(path, content);
        }
        draft.as_file().set_permissions(existing.permissions())?;
    }
    match draft.persist(path) {
        // A file that is mounted by itself cannot be renamed over.
        Err(failed) if failed.error.kind() == ErrorKind::ResourceBusy => overwrite(path, content),
        done => done.map(drop).map_err(|failed| failed.error),
    }
}

/// Gives the draft the file's owner, and says whether nothing else tells the two apart.
#[cfg(unix)]
fn can_stand_in(draft: &File, existing: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let owner = |file: &Metadata| (file.uid(), file.gid());
    existing.nlink() <= 1
        && (draft.metadata().is_ok_and(|draft| owner(&draft) == owner(existing))
            || fchown(draft, Some(existing.uid()), Some(existing.gid())).is_ok())
}

#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &Metadata) -> bool {
    true
}

fn overwrite(path: &Path, content: &[u8]) -> io::Result<()> {
    let (old, mut file) = (fs::read(path)?, File::options().write(true).open(path)?);
    let mut put = |at: usize, bytes: &[u8]| {
        file.seek(SeekFrom::Start(at as u64))?;
        file.write_all(bytes)?;
        file.sync_all()
    };
    // The file grows first, so a full disk shows before any old byte is gone.
    let (head, tail) = content.split_at(old.len().min(content.len()));
    let written = put(head.len(), tail)
        .and_then(|()| put(0, head).inspect_err(|_| drop(put(0, &old[..head.len()]))));
    let len = if written.is_ok() { content.len() } else { old.len() };
    written.and(file.set_len(len as u64))
}
