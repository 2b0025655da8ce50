//! One module for each command, with its arguments.

pub mod clusters;
pub mod decode;
pub mod encode;
pub mod inspect;
pub mod optimize;
pub mod plot;
pub mod ranges;
pub mod sort;
pub mod tile;
