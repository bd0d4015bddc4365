//! Work that is produced in parallel and consumed in order.

use std::ops::Range;

use rayon::prelude::*;

/// Items that are worth a task of their own.
pub const CHUNK: usize = 2048;

/// Whether `items` are worth waking other threads for.
pub fn is_parallel(items: usize) -> bool {
    items >= 2 * CHUNK && rayon::current_num_threads() > 1
}

/// Lets `produce` fill a buffer from each chunk of `items`, and hands the buffers to `consume` in
/// order. One wave of chunks is consumed while the next is produced, which bounds the memory.
/// Buffers are used again, and `own` is the only one for few items.
pub fn in_waves<B: Default + Send>(
    items: Range<usize>,
    own: &mut B,
    produce: impl Fn(Range<usize>, &mut B) + Sync,
    mut consume: impl FnMut(&B) + Send,
) {
    let chunk = |start: usize| start..items.end.min(start + CHUNK);
    let mut starts = items.clone().step_by(CHUNK);
    if !is_parallel(items.len()) {
        return starts.for_each(|start| {
            produce(chunk(start), own);
            consume(own);
        });
    }
    let (mut ready, mut next) = (Vec::<B>::new(), Vec::<B>::new());
    while starts.len() + ready.len() > 0 {
        let wave: Vec<usize> = starts.by_ref().take(8 * rayon::current_num_threads()).collect();
        next.resize_with(wave.len(), B::default);
        let tasks = wave.into_par_iter().zip(&mut next).with_max_len(1);
        rayon::join(
            || ready.iter_mut().for_each(|buffer| consume(buffer)),
            || tasks.for_each(|(start, buffer)| produce(chunk(start), buffer)),
        );
        std::mem::swap(&mut ready, &mut next);
    }
}
