//! Reading text within the size limit, and writing it so that a failure leaves the old file whole.

mod replace;
#[cfg(unix)]
mod streams;
#[cfg(not(unix))]
#[path = "plain_streams.rs"]
mod streams;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::driver::Halt;
use crate::driver::outside::{Message, Outside, Transcript, Written};
use crate::kernel::{Budget, limits};
use crate::view::export::own;
pub use streams::input;

/// The outside of the library's `Intruder`.
pub struct WithFiles(pub Transcript);

impl Outside for WithFiles {
    fn emit(&self, message: Message) -> Result<(), Halt> {
        self.0.emit(message)
    }

    fn read(&self, path: &Path, budget: &Budget) -> io::Result<(Vec<u8>, PathBuf)> {
        read(path, budget)
    }

    fn write(&self, path: &Path, text: &str, budget: &Budget) -> io::Result<Written> {
        write(path, text, budget)
    }
}

/// Where the history and unsaved work are kept.
pub fn data_folder() -> Option<PathBuf> {
    dirs::data_dir().map(|folder| folder.join("eavesdrop"))
}

pub fn read(path: &Path, budget: &Budget) -> io::Result<(Vec<u8>, PathBuf)> {
    let (metadata, most) = (fs::metadata(path)?, limits::FILE_BYTES as u64);
    let fits = |len| if len <= most { Ok(()) } else { Err(ErrorKind::FileTooLarge) };
    fits(metadata.len())?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(metadata.len() as usize + 1)?;
    let input: Box<dyn Read> = if metadata.is_file() {
        Box::new(File::open(path)?)
    } else {
        Box::new(streams::reader(path, budget)?)
    };
    fits(input.take(most + 1).read_to_end(&mut bytes)? as u64)?;
    Ok((bytes, path.canonicalize().unwrap_or_else(|_| path.into())))
}

pub fn write(path: &Path, text: &str, budget: &Budget) -> io::Result<Written> {
    if let Some(mut stream) = streams::writer(path, budget)? {
        stream.write_all(text.as_bytes())?;
        return stream.flush().map(|()| Written::ToStream);
    }
    let file = links(path).last().unwrap_or_default();
    let old = replace::content_of(&file)?;
    let precious = old.as_ref().filter(|old| !own::is_replaceable(old, text));
    let copy = precious.map(|old| keep_copy(&file, old)).transpose()?;
    let written = replace::replace(&file, old.as_deref(), text.as_bytes());
    if written.is_err() && fs::read(&file).ok() == old {
        let _ = copy.as_ref().map(fs::remove_file);
    }
    written.map(|()| copy.map_or(Written::ToFile, Written::Over))
}

/// The copy goes beside the file, or else to the data folder.
fn keep_copy(file: &Path, content: &[u8]) -> io::Result<PathBuf> {
    let beside = |number| file.with_added_extension(format!("{number}.bak"));
    write_aside(beside, content).or_else(|error| {
        let folder = data_folder().filter(|own| fs::create_dir_all(own).is_ok()).ok_or(error)?;
        let ending = file.extension().unwrap_or_default();
        let name = |number| folder.join(format!("replaced-{number}")).with_extension(ending);
        write_aside(name, content)
    })
}

/// Writes a private file, under the first `name` that is free.
pub fn write_aside(name: impl Fn(usize) -> PathBuf, content: &[u8]) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let path = name(number);
        match replace::create(&path, true) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            file => {
                let mut file = file?;
                let written = file.write_all(content).and_then(|()| file.sync_all());
                return written.inspect_err(|_| drop(fs::remove_file(&path))).map(|()| path);
            }
        }
    }
}

pub fn list(folder: &Path) -> Vec<String> {
    let name = |entry: fs::DirEntry| {
        Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
    };
    folder.read_dir().into_iter().flatten().flatten().filter_map(name).collect()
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
