//! Outcomes as screens, pictures and files.

pub mod drawing;
pub mod export;
pub mod format;
pub mod screen;
