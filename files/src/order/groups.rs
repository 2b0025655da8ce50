//! Cuts a stream of batches into row groups.

use anyhow::Result;
use arrow_array::RecordBatch;

use super::cuts::Cutter;
use super::group::{Group, Queue};
use crate::base::budget::{Budget, Size};
use crate::base::session::note;
use crate::options::Options;

/// Groups of `size` rows, or smaller ones where memory demands it.
///
/// A `cutter` comes with the index of the key column. It moves the end of each group to where its box is tightest.
pub fn of(
    batches: impl Iterator<Item = Result<RecordBatch>>,
    options: &Options,
    size: usize,
    cutter: Option<(Cutter, usize)>,
) -> impl Iterator<Item = Result<Group>> {
    let budget = Budget::new(options.memory);
    let rows = options.row_group_size.map(usize::from);
    let mut warn = rows.is_some();
    let lookahead = cutter.as_ref().map_or(size, |(cutter, _)| cutter.lookahead(size));
    // Looking ahead does not count against the size of the group.
    let most_bytes = (budget.group_bytes() as f64 * (lookahead as f64 / size as f64)) as usize;
    let (mut batches, mut queue, mut cutter) = (batches.fuse(), Queue::default(), cutter);
    let mut next = move || -> Result<Option<Group>> {
        while queue.rows < lookahead
            && queue.bytes <= most_bytes
            && let Some(batch) = batches.next()
        {
            queue.push(batch?);
        }
        let fitting = queue.rows_within(budget.group_bytes());
        let size = if fitting < size.min(queue.rows) { fitting } else { size };
        if size == fitting && rows.is_some_and(|rows| size < rows) && std::mem::take(&mut warn) {
            let limit = Size(budget.group_bytes());
            note(format!(
                "some row groups end early, since `memory` allows only {limit} for one group; raise `memory` to get \
                 groups of the full size"
            ));
        }
        let rows = match &mut cutter {
            Some((cutter, key)) => {
                let keys: Vec<_> = queue.batches.iter().map(|batch| batch.column(*key).as_ref()).collect();
                cutter.cut_arrays(&keys, size)?
            }
            None => size.min(queue.rows),
        };
        Ok((rows > 0).then(|| queue.take(rows)))
    };
    std::iter::from_fn(move || next().transpose())
}

/// Starts a new file also wherever a group would take the last one past `most_rows`.
pub fn in_files(groups: impl Iterator<Item = Result<Group>>, most_rows: usize) -> impl Iterator<Item = Result<Group>> {
    let mut in_file = 0usize;
    groups.map(move |group| {
        let group = group?;
        let starts_file = group.starts_file || in_file.saturating_add(group.rows()) > most_rows;
        in_file = group.rows() + if starts_file { 0 } else { in_file };
        Ok(Group { starts_file, ..group })
    })
}
