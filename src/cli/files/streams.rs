//! Pipes, devices and open descriptors. They are never replaced, and Ctrl-C stops a wait for them.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, poll};

use super::{folder_of, links};
use crate::kernel::Budget;

/// How often a wait looks for Ctrl-C.
const GLANCE_MILLISECONDS: u8 = 50;
const NEVER_BLOCK: i32 = OFlag::O_NONBLOCK.union(OFlag::O_NOCTTY).bits();

pub struct Stream(File, Budget);

impl Stream {
    fn when_ready(
        &self,
        event: PollFlags,
        act: &mut dyn FnMut(&File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            // A pipe that has had no writer yet reads as ended, so the poll comes first.
            let ready = poll(&mut [PollFd::new(self.0.as_fd(), event)], GLANCE_MILLISECONDS);
            self.1.poll().map_err(io::Error::other)?;
            match ready {
                Ok(0) | Err(Errno::EINTR) => {}
                _ => match act(&self.0) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                    done => return done,
                },
            }
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::POLLIN, &mut |mut file| file.read(buffer))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::POLLOUT, &mut |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn input(budget: &Budget) -> io::Result<Stream> {
    Ok(Stream(io::stdin().as_fd().try_clone_to_owned()?.into(), budget.clone()))
}

pub fn reader(path: &Path, budget: &Budget) -> io::Result<Stream> {
    Ok(Stream(File::options().read(true).custom_flags(NEVER_BLOCK).open(path)?, budget.clone()))
}

/// What takes the text, unless `path` is an ordinary file or does not exist.
pub fn writer(path: &Path, budget: &Budget) -> io::Result<Option<Box<dyn Write>>> {
    let Ok(target) = path.metadata() else { return Ok(None) };
    // The program's own output has a position, which opening it again would not share.
    let own = [io::stdout().as_fd(), io::stderr().as_fd()].map(|output| same_file(output, &target));
    if let Some(output) = own.into_iter().flatten().next() {
        return Ok(Some(Box::new(output)));
    }
    match links(path).find(|link| is_descriptor(link)) {
        // Such a link has the permissions that its descriptor was opened with.
        Some(link) if link.symlink_metadata()?.permissions().readonly() => {
            return Err(ErrorKind::PermissionDenied.into());
        }
        None if target.is_file() => return Ok(None),
        _ => {}
    }
    loop {
        match File::options().append(true).custom_flags(NEVER_BLOCK).open(path) {
            Err(error)
                if target.file_type().is_fifo()
                    && error.raw_os_error() == Some(Errno::ENXIO as i32) =>
            {
                // The pipe has no reader yet.
                budget.poll().map_err(io::Error::other)?;
                std::thread::sleep(Duration::from_millis(GLANCE_MILLISECONDS.into()));
            }
            opened => return Ok(Some(Box::new(Stream(opened?, budget.clone())))),
        }
    }
}

fn same_file(descriptor: BorrowedFd, target: &Metadata) -> Option<File> {
    let file = File::from(descriptor.try_clone_to_owned().ok()?);
    let own = file.metadata().ok()?;
    ((own.dev(), own.ino()) == (target.dev(), target.ino())).then_some(file)
}

fn is_descriptor(link: &Path) -> bool {
    folder_of(link).canonicalize().is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}
