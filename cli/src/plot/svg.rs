//! The little of SVG that the pictures need.

/// x to the right and y down, in pixels.
pub type Point = [f64; 2];

/// A picture in the making.
pub struct Svg(String);

impl Svg {
    /// A white page, which stays readable on a dark one.
    pub fn new([width, height]: Point, title: &str) -> Self {
        let mut svg = Self(String::new());
        svg.add(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="sans-serif" stroke-linecap="round" stroke-linejoin="round">"#
        ));
        svg.add(format!("<title>{}</title>", escape(title)));
        svg.add(r#"<rect width="100%" height="100%" fill="white"/>"#);
        svg
    }

    /// Adds an element whose text is already escaped.
    pub fn add(&mut self, element: impl AsRef<str>) {
        self.0.extend([element.as_ref(), "\n"]);
    }

    /// A line through `points`, with any `more` attributes.
    pub fn line(&mut self, points: &[Point], colour: &str, width: f64, more: &str) {
        let points = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ");
        self.add(format!(
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width:.2}"{more}/>"#
        ));
    }

    /// A disc.
    pub fn dot(&mut self, [x, y]: Point, radius: f64, colour: &str) {
        self.add(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{colour}"/>"#));
    }

    /// Text; `anchor` is `start`, `middle` or `end`. Upright unless it is to be read `upwards`.
    pub fn text(&mut self, [x, y]: Point, size: u32, anchor: &str, upwards: bool, text: &str) {
        let turn = if upwards { format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#) } else { String::new() };
        self.add(format!(
            r##"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}" fill="#333"{turn}>{}</text>"##,
            escape(text)
        ));
    }

    /// The document.
    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

/// Also replaces the characters that XML cannot hold at all.
fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A colour on a wheel of even brightness; `turn` from 0 to 1 goes once around.
pub fn wheel(turn: f64) -> String {
    let channel =
        |mean: f64, swing: f64, phase: f64| (mean + swing * (std::f64::consts::TAU * (turn + phase)).cos()) as u8;
    format!("#{:02x}{:02x}{:02x}", channel(120.0, 110.0, 0.6), channel(112.0, 52.0, 0.22), channel(120.0, 100.0, 0.0))
}
