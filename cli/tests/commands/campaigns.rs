//! `fuzz` and `merge`.
