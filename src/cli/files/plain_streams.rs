//! Pipes and devices, on a system where a wait for them cannot be stopped.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use crate::kernel::Budget;

pub fn input(_: &Budget) -> io::Result<io::Stdin> {
    Ok(io::stdin())
}

pub fn reader(path: &Path, _: &Budget) -> io::Result<File> {
    File::open(path)
}

pub fn writer(path: &Path, _: &Budget) -> io::Result<Option<Box<dyn Write>>> {
    let is_stream = path.metadata().is_ok_and(|existing| !existing.is_file());
    Ok(if is_stream { Some(Box::new(File::options().write(true).open(path)?)) } else { None })
}
