//! All that a "no" rests on.
