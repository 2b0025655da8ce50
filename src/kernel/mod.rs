//! The algorithms behind [`Curve`](crate::Curve).

pub(crate) mod hilbert;
