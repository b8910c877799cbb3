//! The active intruder, against a ground search that shares no code with it.

mod agreement;
mod cases;
mod compare;
mod generate;
mod ground;
mod planted;
mod planting;
mod product;
mod proofs;
mod properties;
mod scale;
mod settings;
mod shrink;
mod vary;
mod wander;
