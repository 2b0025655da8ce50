//! What files say about their rows: one module for each tool that writes such metadata.

pub mod geoparquet;
pub mod keys;
