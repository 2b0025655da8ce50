//! Cuts a stream of rows into row groups, and those into files.

use anyhow::Result;
use hcurve::layout::Cutter;

use super::group::{Group, Queue, cells};
use crate::base::budget::Size;
use crate::base::session::note;
use crate::job::Job;
use crate::key::Keyer;

/// Groups of `size` rows, or smaller ones where memory demands it. No group has `pieces` of two partitions.
///
/// If the rows are in the order of the keys of `sorted`, each group ends where its box is tightest.
pub fn of<'a, P: Iterator<Item = Result<Group>>>(
    pieces: P,
    job: &'a Job,
    size: usize,
    sorted: Option<&Keyer>,
) -> Result<impl Iterator<Item = Result<Group>> + use<'a, P>> {
    // No group may be larger than a file.
    let room = (job.file_rows().unwrap_or(usize::MAX) as f64 / size as f64 - 1.0).max(0.0);
    let keys = sorted.map(|keyer| (keyer.key, keyer.grid.curve().clone()));
    let fresh = keys.as_ref().map(|(_, curve)| Cutter::new(curve, job.options.row_group_tolerance.min(room)));
    let fresh = fresh.transpose()?;
    let lookahead = fresh.as_ref().map_or(size, |cutter| cutter.lookahead(size));
    // Looking ahead does not count against the size of the group.
    let most_bytes = (job.budget.group_bytes() as f64 * (lookahead as f64 / size as f64)) as usize;
    let (mut pieces, mut queue, mut partition, mut cutter) =
        (pieces.fuse().peekable(), Queue::default(), 0, fresh.clone());
    let mut next = move || -> Result<Option<Group>> {
        while queue.rows < lookahead
            && queue.bytes <= most_bytes
            && let Some(piece) =
                pieces.next_if(|piece| queue.rows == 0 || !piece.as_ref().is_ok_and(|own| own.partition != partition))
        {
            let piece = piece?;
            if piece.partition != partition {
                (partition, cutter) = (piece.partition, fresh.clone());
            }
            piece.batches.into_iter().for_each(|batch| queue.push(batch));
        }
        let fitting = queue.rows_within(job.budget.group_bytes());
        let size = if fitting < size.min(queue.rows) { fitting } else { size };
        if size == fitting && job.options.row_group_size.is_some_and(|asked| size < asked.get()) {
            note(format!(
                "some row groups end early, since `memory` allows only {} for one group; raise `memory` to get \
                 groups of the full size",
                Size(job.budget.group_bytes())
            ));
        }
        let rows = match cutter.as_mut().zip(keys.as_ref()) {
            Some((cutter, (key, curve))) => cutter.cut(queue.rows, size, |rows| {
                anyhow::Ok(
                    cells(&queue.batches, *key, curve, rows)?.iter().map(|axis| axis.values().to_vec()).collect(),
                )
            })?,
            None => size.min(queue.rows),
        };
        Ok((rows > 0).then(|| Group { partition, ..queue.take(rows) }))
    };
    Ok(std::iter::from_fn(move || next().transpose()))
}

/// Starts a new file also with each partition, and wherever a group would take the last file past `most_rows`.
pub fn in_files(groups: impl Iterator<Item = Result<Group>>, most_rows: usize) -> impl Iterator<Item = Result<Group>> {
    let (mut partition, mut in_file) = (0, 0usize);
    groups.map(move |group| {
        let group = group?;
        let is_full = in_file.saturating_add(group.rows()) > most_rows;
        let starts_file = group.starts_file || group.partition != partition || is_full;
        (partition, in_file) = (group.partition, group.rows() + if starts_file { 0 } else { in_file });
        Ok(Group { starts_file, ..group })
    })
}
