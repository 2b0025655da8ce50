//! The paper's clustering table, beside our figures. docs/performance.md sums it up.

use hcurve::{Curve, CurveKind};

pub fn paper_table() {
    println!("\nMean clusters in 10,000 cubes on a grid of side 1,024, seed 1\n");
    println!("| dims | side | Z | paper | Hilbert | paper | H | paper |\n|{}", " ---: |".repeat(8));
    let mut worst = 0f64;
    for line in include_str!("../../tests/data/paper-clusters.csv").lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        print!("| {} | {} |", row[0], row[1]);
        for (kind, paper) in [CurveKind::Z, CurveKind::Hilbert, CurveKind::H].into_iter().zip(&row[2..]) {
            let ours = Curve::new(kind, row[0] as usize, 10).unwrap().mean_clusters(row[1] as u64, 10_000, 1).unwrap();
            worst = worst.max((ours / paper - 1.0).abs());
            print!(" {ours:.2} | {paper:.2} |");
        }
        println!();
    }
    println!("\nlargest difference {:.2}%", 100.0 * worst);
}
