//! The iterator adapters that join stages. One maps on the thread pool, in order and in bounded memory.

use std::collections::VecDeque;
use std::sync::{Arc, mpsc};

use anyhow::Result;

use super::session;

/// Applies `task` to each item. Results and errors come in the order of the items.
///
/// Items are pulled on the caller's thread, so stages chain without threads of their own. No more
/// are pulled while those under way weigh `limit` or more.
pub fn map<T: Send + 'static, U: Send + 'static>(
    items: impl Iterator<Item = Result<T>>,
    limit: usize,
    weigh: impl Fn(&T) -> usize,
    task: impl Fn(T) -> Result<U> + Send + Sync + 'static,
) -> impl Iterator<Item = Result<U>> {
    let threads = session::workers();
    let most = if threads == 1 { 1 } else { 2 * threads };
    let task = Arc::new(task);
    let mut items = Some(items);
    let mut under_way = VecDeque::new();
    let mut load = 0;
    std::iter::from_fn(move || {
        while under_way.len() < most && load < limit {
            let Some(item) = items.as_mut().and_then(Iterator::next) else {
                items = None;
                break;
            };
            let item = item.and_then(|item| Ok(session::check_cancelled().map(|()| item)?));
            if item.is_err() {
                items = None;
            }
            let weight = item.as_ref().map_or(0, &weigh);
            let (sender, receiver) = mpsc::sync_channel(1);
            let task = Arc::clone(&task);
            // The receiver is gone only if an earlier item failed.
            let run = move || drop(sender.send(session::catch_bugs(|| task(item?))));
            if threads == 1 {
                run()
            } else {
                rayon::spawn(run)
            }
            load += weight;
            under_way.push_back((weight, receiver));
        }
        let (weight, receiver) = under_way.pop_front()?;
        load -= weight;
        Some(receiver.recv().expect("every task sends its result"))
    })
}

/// The items of each list in turn, and each error in its place.
pub fn flatten<L: IntoIterator>(lists: impl Iterator<Item = Result<L>>) -> impl Iterator<Item = Result<L::Item>> {
    lists.flat_map(|list| {
        let (items, error) = list.map_or_else(|error| (None, Some(Err(error))), |items| (Some(items), None));
        items.into_iter().flatten().map(Ok).chain(error)
    })
}
