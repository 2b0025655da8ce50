//! The box around some points.

/// The low and the high corner, or None before the first point.
#[derive(Default)]
pub struct Bounds(pub Option<[[f64; 2]; 2]>);

impl Bounds {
    /// Widens the box to a point, unless that has a NaN.
    pub fn add(&mut self, x: f64, y: f64) {
        if !x.is_nan() && !y.is_nan() {
            let [low, high] = self.0.unwrap_or([[x, y]; 2]);
            self.0 = Some([[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]);
        }
    }
}
