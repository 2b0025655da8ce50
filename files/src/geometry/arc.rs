//! How far a circular arc bulges past its three control points.

/// Those of the circle's leftmost, rightmost, lowest and highest points that lie on the arc.
pub fn extremes([start, middle, end]: [[f64; 2]; 3]) -> impl Iterator<Item = [f64; 2]> {
    // With the start as the origin and the arc's size as the unit, no digits cancel and no square overflows.
    let from_start = |[x, y]: [f64; 2]| [x - start[0], y - start[1]];
    let (through, chord) = (from_start(middle), from_start(end));
    let unit = through.iter().chain(&chord).fold(0.0, |unit, length| length.abs().max(unit));
    let [through, chord] = [through, chord].map(|point| point.map(|length| length / unit));

    let is_circle = start == end;
    let centre = if is_circle { through.map(|length| length / 2.0) } else { circumcentre(through, chord) };
    let radius = centre[0].hypot(centre[1]);
    let extreme = move |(axis, sign): (usize, f64)| {
        let (along, across) = (sign * centre[axis], centre[1 - axis]);
        let mut point = centre;
        // Both are `along + radius`. The second keeps its digits on a nearly straight arc.
        point[axis] = sign * if along >= 0.0 { along + radius } else { across * across / (radius - along) };
        point
    };
    // The arc is the part of the circle on the middle point's side of the chord. Points in a line have no circle.
    let is_on_arc = move |&point: &[f64; 2]| {
        radius.is_finite() && (is_circle || (cross(chord, point) > 0.0) == (cross(chord, through) > 0.0))
    };
    let on_arc = [(0, -1.0), (0, 1.0), (1, -1.0), (1, 1.0)].into_iter().map(extreme).filter(is_on_arc);
    on_arc.map(move |[x, y]| [start[0] + x * unit, start[1] + y * unit])
}

fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The centre of the circle through the origin, `a` and `b`.
fn circumcentre(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    let [a_squared, b_squared] = [a, b].map(|[x, y]| x * x + y * y);
    let divisor = 2.0 * cross(a, b);
    [(b[1] * a_squared - a[1] * b_squared) / divisor, (a[0] * b_squared - b[0] * a_squared) / divisor]
}
