//! What pictures call things.

use hcurve::CurveKind;

/// A curve's name in a sentence.
pub fn name(kind: CurveKind) -> String {
    match kind {
        CurveKind::H => "the H-curve".into(),
        CurveKind::Hilbert => "the Hilbert curve".into(),
        CurveKind::Skilling => "Skilling's Hilbert curve".into(),
        other => format!("the {}-curve", other.to_string().to_uppercase()),
    }
}
