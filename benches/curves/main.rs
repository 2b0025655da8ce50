//! The Hilbert curve, byte keys and box queries against their rivals, and the paper's two tables.
//!
//! `cargo bench --bench curves [-- SECTION...]`. Each comparison checks its answers before it is timed.

#[cfg(not(feature = "serde"))]
mod bytes;
mod clusters;
mod hilbert;
mod queries;
mod support;

/// `lindel`'s macro for wide keys does not compile beside `serde_json`, which makes its comparisons ambiguous.
#[cfg(feature = "serde")]
mod bytes {
    pub fn against_rivals() {
        println!("\nByte keys: left out. The rival builds only without the serde feature.");
    }
}

const SECTIONS: [(&str, fn()); 5] = [
    ("hilbert", hilbert::against_rivals),
    ("paper", hilbert::paper_table),
    ("bytes", bytes::against_rivals),
    ("queries", queries::against_rivals),
    ("clusters", clusters::paper_table),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let wanted: Vec<&str> = arguments.iter().map(String::as_str).filter(|name| !name.starts_with('-')).collect();
    println!("backend {}; sections {:?}", hcurve::Backend::best(), SECTIONS.map(|(name, _)| name));
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.contains(&name) {
            run();
        }
    }
}
