//! The clustering experiment.
