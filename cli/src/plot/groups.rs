//! The bounding boxes of row groups, over the points that they hold.

use hcurve::{Axis, CellBox, Scale, Value};
use hcurve_files::internal::{Candidate, Drawing, Panel, count};

use super::names;
use super::svg::{Point, Svg, wheel};

/// The longer side of a panel.
const SIDE: f64 = 480.0;
const LEFT: f64 = 44.0;
const RIGHT: f64 = 14.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 44.0;
/// Points drawn in a panel. The boxes take all into account.
const MOST_DOTS: usize = 10_000;
/// Panels side by side; more start a new row.
const MOST_COLUMNS: usize = 3;

/// The panels of a drawing of `file`, over the first two axes.
pub fn row_groups(Drawing { grid, axes, cells, panels }: &Drawing, file: &str) -> String {
    let extents =
        [0, 1].map(|axis| cells[axis].iter().fold((u64::MAX, 0), |(lo, hi), &cell| (cell.min(lo), cell.max(hi))));
    let ends = [0, 1].map(|axis| [extents[axis].0, extents[axis].1].map(|cell| grid.axes()[axis].centre(cell)));
    let shape = natural_shape(grid.axes(), &ends).unwrap_or(0.75);
    let [width, height] = if shape > 1.0 { [SIDE / shape, SIDE] } else { [SIDE, SIDE * shape] };
    let pitch = [LEFT + width + RIGHT, TOP + height + BOTTOM];
    let rows = panels.len().div_ceil(MOST_COLUMNS);
    let columns = panels.len().div_ceil(rows);
    let mut svg = Svg::new([pitch[0] * columns as f64, pitch[1] * rows as f64], &format!("Row groups of {file}"));

    for (index, (order, panel)) in panels.iter().enumerate() {
        let (left, top) = ((index % columns) as f64 * pitch[0] + LEFT, (index / columns) as f64 * pitch[1] + TOP);
        let bottom = top + height;
        // The box of some shapes can reach past every centre.
        let share = |axis: usize, cell: u64| match extents[axis] {
            (lo, hi) if lo < hi => (cell.clamp(lo, hi) - lo) as f64 / (hi - lo) as f64,
            _ => 0.5,
        };
        draw(&mut svg, cells, panel, |x, y| [left + share(0, x) * width, bottom - share(1, y) * height]);

        let title = match *order {
            Candidate::Present => shorten(file, 32),
            Candidate::Tiles => "in tiles".into(),
            Candidate::Sorted(kind) => format!("sorted along {}", names::name(kind)),
        };
        let heading = format!("{title}: {}", count(panel.len() as u64, "row group"));
        svg.text([left + width / 2.0, top - 14.0], 15, "middle", false, &heading);
        let (below, beside) = (bottom + 6.0, left - 6.0);
        svg.line(&[[left, below], [left + width, below]], "#999", 1.0, "");
        svg.line(&[[beside, top], [beside, bottom]], "#999", 1.0, "");
        for (end, anchor) in ["start", "end"].into_iter().enumerate() {
            svg.text([left + end as f64 * width, below + 14.0], 11, anchor, false, &label(&ends[0], end));
            svg.text([beside - 5.0, bottom - end as f64 * height], 11, anchor, true, &label(&ends[1], end));
        }
        let name = |axis: usize| {
            shorten(&axes[axis], 32) + if grid.axes()[axis].scale() == Scale::Rank { " (by rank)" } else { "" }
        };
        svg.text([left + width / 2.0, below + 28.0], 13, "middle", false, &name(0));
        svg.text([beside - 20.0, top + height / 2.0], 13, "middle", true, &name(1));
    }
    svg.finish()
}

fn draw(svg: &mut Svg, cells: &[Vec<u64>], groups: &Panel, place: impl Fn(u64, u64) -> Point) {
    // Steps of the golden ratio keep neighbours apart in colour.
    let colour = |group: usize| wheel(group as f64 * 0.381_966);
    let corners = |(CellBox { lo, hi, .. }, _): &(CellBox, _)| (place(lo[0], hi[1]), place(hi[0], lo[1]));
    // Where many boxes overlap, each is fainter, so that the points still show.
    let area = |([left, top], [right, bottom]): (Point, Point)| (right - left) * (bottom - top);
    let layers = groups.iter().map(corners).map(area).sum::<f64>() / (SIDE * SIDE);
    let opacity = (0.13 / layers.max(1.0)).min(0.1);
    for (index, ([x, y], [right, bottom])) in groups.iter().map(corners).enumerate() {
        let (width, height, colour) = ((right - x).max(1.0), (bottom - y).max(1.0), colour(index));
        svg.add(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}" fill-opacity="{opacity:.4}" stroke="{colour}"/>"#
        ));
    }
    let (stride, mut before) = (cells[0].len().div_ceil(MOST_DOTS), 0usize);
    for (index, (_, points)) in groups.iter().enumerate() {
        let shown = points.iter().skip(before.next_multiple_of(stride) - before).step_by(stride);
        before += points.len();
        let dots = shown.map(|&point| place(cells[0][point as usize], cells[1][point as usize]));
        let dots: String = dots.map(|[x, y]| format!("M{x:.0} {y:.0}h0")).collect();
        if !dots.is_empty() {
            svg.add(format!(r#"<path d="{dots}" stroke="{}" stroke-width="1.8"/>"#, colour(index)));
        }
    }
}

/// Height over width, if the axes are alike enough to be coordinates of a map.
fn natural_shape(axes: &[Axis], ends: &[[Value; 2]; 2]) -> Option<f64> {
    let span = |axis: usize| {
        Some(ends[axis][1].to_f64()? - ends[axis][0].to_f64()?).filter(|_| axes[axis].scale() != Scale::Rank)
    };
    Some(span(1)? / span(0)?).filter(|shape| (0.35..=1.5).contains(shape))
}

/// One of an axis's two ends, with the digits that its span deserves.
fn label(ends: &[Value; 2], end: usize) -> String {
    match ends {
        [Value::Float(lo), Value::Float(hi)] => {
            let (value, places) = ([lo, hi][end], 2.0 - (hi - lo).log10().floor());
            if places <= 12.0 && value.abs() < 1e12 {
                format!("{value:.*}", places as usize)
            } else {
                format!("{value:.3e}")
            }
        }
        _ => shorten(&ends[end].to_string(), 20),
    }
}

fn shorten(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]))
}
