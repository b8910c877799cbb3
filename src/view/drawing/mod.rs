//! What a picture of a proof or of an attack shows, whatever draws it: the terminal, or an export.

pub mod caption;
pub mod chart;
pub mod figure;
pub mod names;
pub mod security;
pub mod typeset;
pub mod words;
