//! A whole curve in two or three dimensions, coloured by key.

use anyhow::{Result, ensure};
use hcurve::{Curve, CurveKind};

use super::names::name;
use super::svg::{Point, Svg, wheel};

/// A picture has at most 2 to this power of cells.
const MOST_KEY_BITS: u32 = 16;
const SIDE: f64 = 480.0;
const MARGIN: f64 = 16.0;
const CAPTION: f64 = 28.0;
const GRID_COLOUR: &str = "#dcdcdc";

/// Draws every cell of the curve. Axis 0 points right and the last axis up.
pub fn curve(curve: &Curve) -> Result<String> {
    let most_bits = MOST_KEY_BITS / curve.dims() as u32;
    ensure!(
        curve.bits() <= most_bits,
        "a picture in {} dimensions would have too many cells; pass --bits {most_bits} or fewer",
        curve.dims()
    );
    let (side, cells) = (1u32 << curve.bits(), 1u32 << curve.key_bits());
    // Centres of cells in the unit square or cube.
    let mut path = Vec::new();
    for key in 0..cells {
        let mut cell = [0u32; 3];
        curve.decode_point(key, &mut cell[..curve.dims()])?;
        path.push(cell.map(|cell| (f64::from(cell) + 0.5) / f64::from(side)));
    }
    if curve.kind() == CurveKind::H {
        path.push(path[0]);
    }
    let shape = vec![side.to_string(); curve.dims()].join(" × ");
    let mut caption = format!("{}, {shape}", name(curve.kind()));
    caption[..1].make_ascii_uppercase();
    let mut svg = Svg::new([SIDE + 2.0 * MARGIN, SIDE + 2.0 * MARGIN + CAPTION], &caption);
    if curve.dims() == 2 {
        flat(&mut svg, &path, side)
    } else {
        solid(&mut svg, &path, side)
    }
    svg.text(
        [MARGIN + SIDE / 2.0, SIDE + MARGIN + CAPTION],
        15,
        "middle",
        false,
        &format!("{caption}; the dot is key 0"),
    );
    Ok(svg.finish())
}

fn flat(svg: &mut Svg, path: &[[f64; 3]], side: u32) {
    let place = |[x, y, _]: [f64; 3]| [MARGIN + x * SIDE, MARGIN + (1.0 - y) * SIDE];
    let lines = if side <= 32 { side } else { 1 };
    for at in (0..=lines).map(|line| f64::from(line) / f64::from(lines)) {
        svg.line(&[[at, 0.0, 0.0], [at, 1.0, 0.0]].map(place), GRID_COLOUR, 1.0, "");
        svg.line(&[[0.0, at, 0.0], [1.0, at, 0.0]].map(place), GRID_COLOUR, 1.0, "");
    }
    let (points, cell): (Vec<Point>, _) = (path.iter().copied().map(place).collect(), SIDE / f64::from(side));
    let (steps, width) = (points.len() - 1, (cell / 5.0).clamp(0.8, 6.0));
    let stride = steps.div_ceil(256);
    for start in (0..steps).step_by(stride) {
        svg.line(&points[start..=steps.min(start + stride)], &wheel(start as f64 / steps as f64), width, "");
    }
    svg.dot(points[0], width.max(2.5) * 1.3, "#222");
    for (key, [x, y]) in points.iter().enumerate().take(if side <= 8 { (side * side) as usize } else { 0 }) {
        svg.text([x + 8.0, y - 8.0], 12, "start", false, &key.to_string());
    }
}

fn solid(svg: &mut Svg, path: &[[f64; 3]], side: u32) {
    // Seen from the front, a little to the right and above. The third number grows away from the eye.
    let view = |point: [f64; 3]| {
        let [x, y, z] = point.map(|coordinate| coordinate - 0.5);
        let ((sin_turn, cos_turn), (sin_tilt, cos_tilt)) = (0.38f64.sin_cos(), 0.33f64.sin_cos());
        let (right, away) = (x * cos_turn + y * sin_turn, y * cos_turn - x * sin_turn);
        let (up, depth) = (z * cos_tilt + away * sin_tilt, away * cos_tilt - z * sin_tilt);
        let scale = 0.7 * SIDE / (1.0 + 0.15 * depth);
        ([MARGIN + SIDE / 2.0 + right * scale, MARGIN + SIDE / 2.0 - 8.0 - up * scale], depth)
    };
    let corner = |bits: u32| view([0, 1, 2].map(|axis| f64::from(bits >> axis & 1))).0;
    for (from, axis) in
        (0..8).flat_map(|from| [1, 2, 4].map(|axis| (from, axis))).filter(|(from, axis)| from & axis == 0)
    {
        svg.line(&[corner(from), corner(from | axis)], GRID_COLOUR, 1.0, "");
    }
    let points: Vec<(Point, f64)> = path.iter().copied().map(view).collect();
    let depth = |step: usize| points[step].1.midpoint(points[step + 1].1);
    let mut steps: Vec<usize> = (0..points.len() - 1).collect();
    steps.sort_by(|&a, &b| depth(b).total_cmp(&depth(a)));
    let usual = (26.0 / f64::from(side)).clamp(0.8, 7.0);
    for &step in &steps {
        let (from, to, width) = (points[step].0, points[step + 1].0, usual * (1.0 - 0.5 * depth(step)));
        // A white edge shows which line passes in front. It stops short of the joints.
        let along = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        svg.line(&[along(0.2), along(0.8)], "white", 1.8 * width, r#" stroke-linecap="butt""#);
        svg.line(&[from, to], &wheel(step as f64 / steps.len() as f64), width, "");
    }
    svg.dot(points[0].0, usual.max(2.5) * 1.2, "#222");
}
