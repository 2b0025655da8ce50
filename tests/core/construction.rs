//! The paper's construction as an oracle: small cycles joined by local mutations, with no index arithmetic.

use std::collections::BTreeSet;

use hcurve::CurveKind;

use crate::support::{Point, decode, effort, encode, on_backends};

type Edge = [Point; 2];

fn edge(a: Point, b: Point) -> Edge {
    if a < b { [a, b] } else { [b, a] }
}

fn cycle(tour: &[Point]) -> BTreeSet<Edge> {
    tour.iter().zip(tour.iter().cycle().skip(1)).map(|(a, b)| edge(a.clone(), b.clone())).collect()
}

/// The corners of the unit cube, by reflection: walk a face, cross over, and walk it back.
fn corner_tour(dims: usize) -> Vec<Point> {
    (0..dims).fold(vec![vec![]], |face: Vec<Point>, _| {
        let near = face.iter().map(|corner| [&corner[..], &[0]].concat());
        let far = face.iter().rev().map(|corner| [&corner[..], &[1]].concat());
        near.chain(far).collect()
    })
}

fn construct(dims: usize, bits: u32) -> BTreeSet<Edge> {
    let corners = corner_tour(dims);
    if bits == 1 {
        return cycle(&corners);
    }
    let half = 1 << (bits - 1);
    let small = construct(dims, bits - 1);
    let mut edges = BTreeSet::new();
    for corner in &corners {
        let place = |cell: &Point| cell.iter().zip(corner).map(|(x, side)| x + side * half).collect();
        edges.extend(small.iter().map(|[a, b]| edge(place(a), place(b))));
    }
    // Each small cycle is cut where it touches the centre, at the edge along the first axis.
    let central = |corner: &Point| corner.iter().map(|side| half - 1 + side).collect::<Point>();
    let behind = |corner: &Point| {
        let mut cell = central(corner);
        cell[0] = if corner[0] == 1 { cell[0] + 1 } else { cell[0] - 1 };
        cell
    };
    for corner in &corners {
        assert!(edges.remove(&edge(central(corner), behind(corner))));
    }
    // The loose ends are joined along the tour of the corners.
    for [a, b] in cycle(&corners) {
        edges.insert(if a[0] != b[0] { edge(central(&a), central(&b)) } else { edge(behind(&a), behind(&b)) });
    }
    edges
}

#[test]
fn keys_walk_the_constructed_cycle() {
    for dims in 2..=7 {
        for bits in 1..=effort(15, 9) / dims as u32 {
            let keys: Vec<u128> = (0..1 << (dims as u32 * bits)).collect();
            let curves = on_backends(CurveKind::H, dims, bits);
            let tour = decode(&curves[0], &keys);
            assert!(cycle(&tour) == construct(dims, bits), "{dims} × {bits}");
            for curve in curves {
                assert!(decode(&curve, &keys) == tour && encode(&curve, &tour) == keys, "{curve:?}");
            }
        }
    }
}
