//! Gives a file new content, so that it keeps its owner, permissions and other names, and a failure
//! leaves the old content whole.
//!
//! The content goes to a draft beside the file, which is then renamed over it. Where a rename would
//! change more than the content, the draft only shows that the content fits, and the file itself is
//! written to.

use std::fs::{self, File};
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

/// What the file has in it, if it exists. It fails unless the file may be written.
pub fn content_of(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Ok(file) if file.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
        _ => File::options().write(true).open(path).and_then(|_| fs::read(path)).map(Some),
    }
}

/// `path` is not a symbolic link, and has the `old` content, if it exists.
pub fn replace(path: &Path, old: Option<&[u8]>, content: &[u8]) -> io::Result<()> {
    let made = tempfile::Builder::new()
        .prefix(".eavesdrop")
        .make_in(folder_of(path), |path| create(path, old.is_some()));
    let mut draft = match (made, old) {
        // The folder takes no new file.
        (Err(_), Some(old)) => return overwrite(path, old, content),
        (made, _) => made?,
    };
    draft.as_file_mut().write_all(content)?;
    draft.as_file().sync_all()?;
    match old {
        Some(old) if !can_stand_in(draft.path(), path) => overwrite(path, old, content),
        // A file that is mounted by itself cannot be renamed over.
        Some(old) => draft.persist(path).map_or_else(|_| overwrite(path, old, content), |_| Ok(())),
        None => Ok(draft.persist(path).map(drop)?),
    }
}

/// Gives the draft the file's owner and permissions, and says whether nothing else tells the two apart.
/// An access control list is an extended attribute, which a draft may also get from its folder.
#[cfg(target_os = "linux")]
fn can_stand_in(draft: &Path, path: &Path) -> bool {
    use std::collections::BTreeMap;
    use std::os::unix::fs::{MetadataExt, chown};
    let attributes = |path: &Path| -> BTreeMap<_, _> {
        let names = xattr::list(path).into_iter().flatten();
        names.map(|name| (name.clone(), xattr::get(path, name).ok())).collect()
    };
    fs::metadata(path).is_ok_and(|file| {
        file.nlink() <= 1
            && attributes(draft) == attributes(path)
            && chown(draft, Some(file.uid()), Some(file.gid())).is_ok()
            && fs::set_permissions(draft, file.permissions()).is_ok()
    })
}

/// Elsewhere there is no telling whether the file has an access control list.
#[cfg(not(target_os = "linux"))]
fn can_stand_in(_: &Path, _: &Path) -> bool {
    false
}

fn overwrite(path: &Path, old: &[u8], content: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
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
