//! Shares the row groups out among the leaves of a tree.

/// Consecutive rows, and the groups that they make.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quota {
    /// The number of rows.
    pub rows: usize,
    /// The number of groups.
    pub groups: usize,
    /// Whether a folder's next file starts here.
    pub starts_file: bool,
}

/// The most rows of a tile, or of a file of tiles: a quarter over its size.
pub fn capacity(size: usize) -> usize {
    size.saturating_add(size / 4)
}

/// Quotas that follow `leaves` as closely as two rules allow: there are no more groups than even ones of `size` rows
/// would need, and none is past its [`capacity`].
///
/// A leaf that is too full gets more groups if any are spare, and otherwise passes rows on to its neighbour.
pub fn fit(leaves: &[Quota], size: usize) -> Vec<Quota> {
    let (all_rows, capacity) = (leaves.iter().map(|leaf| leaf.rows).sum::<usize>(), capacity(size));
    let planned = |leaf: &Quota| leaf.groups.min(leaf.rows);
    let (mut groups_left, mut planned_left) = (all_rows.div_ceil(size), leaves.iter().map(planned).sum::<usize>());
    let (mut quotas, mut done, mut leaf_end, mut starts_file) = (Vec::new(), 0, 0, false);
    for leaf in leaves {
        leaf_end += leaf.rows;
        planned_left -= planned(leaf);
        starts_file |= leaf.starts_file;
        let needed = leaf_end.saturating_sub(done).div_ceil(capacity);
        let groups = needed.min(groups_left.saturating_sub(planned_left)).max(planned(leaf)).min(groups_left);
        // The later groups must be able to hold the later rows.
        let least_end = all_rows.saturating_sub((groups_left - groups).saturating_mul(capacity));
        let end = leaf_end.clamp(least_end, done.saturating_add(groups.saturating_mul(capacity)));
        if end > done {
            let quota = Quota {
                rows: end - done,
                groups: groups.min(end - done),
                starts_file: std::mem::take(&mut starts_file),
            };
            (done, groups_left) = (end, groups_left - quota.groups);
            quotas.push(quota);
        }
    }
    quotas
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(leaves: &[(usize, usize)], size: usize) -> Vec<(usize, usize)> {
        let leaves = Vec::from_iter(leaves.iter().map(|&(rows, groups)| Quota { rows, groups, starts_file: false }));
        fit(&leaves, size).iter().map(|quota| (quota.rows, quota.groups)).collect()
    }

    #[test]
    fn leaves_within_the_rules_stay_whole() {
        assert_eq!(fitted(&[(125, 1), (80, 1), (195, 2), (0, 0)], 100), [(125, 1), (80, 1), (195, 2)]);
        assert_eq!(fitted(&[(200, 1), (0, 1), (100, 1)], 100), [(200, 2), (100, 1)]);
        assert_eq!(fitted(&[(130, 1), (70, 1)], 100), [(125, 1), (75, 1)]);
        assert_eq!(fitted(&[(90, 1), (5, 1)], 100), [(95, 1)]);
    }

    #[test]
    fn the_rules_hold_for_any_leaves() {
        let options = Vec::from_iter(
            [0, 1, 3, 4, 5, 6, 11, 40].into_iter().flat_map(|rows| [0, 1, 3].map(|groups| (rows, groups))),
        );
        for choice in 0..options.len().pow(3) {
            let leaves = [0, 1, 2].map(|place| options[choice / options.len().pow(place) % options.len()]);
            let (quotas, rows) = (fitted(&leaves, 4), leaves.iter().map(|leaf| leaf.0).sum::<usize>());
            assert_eq!(quotas.iter().map(|quota| quota.0).sum::<usize>(), rows, "{leaves:?}");
            assert!(quotas.iter().map(|quota| quota.1).sum::<usize>() <= rows.div_ceil(4), "{leaves:?}");
            assert!(quotas.iter().all(|&(rows, groups)| groups <= rows && rows <= 5 * groups), "{leaves:?}");
        }
    }
}
