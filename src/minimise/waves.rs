//! Work that is produced in parallel and consumed in order.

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
pub fn in_waves<T: Sync, B: Default + Send>(
    items: &[T],
    own: &mut B,
    produce: impl Fn(&[T], &mut B) + Sync,
    mut consume: impl FnMut(&B) + Send,
) {
    if !is_parallel(items.len()) {
        for chunk in items.chunks(CHUNK) {
            produce(chunk, own);
            consume(own);
        }
        return;
    }
    let (mut ready, mut next) = (Vec::<B>::new(), Vec::<B>::new());
    for wave in items.chunks(8 * CHUNK * rayon::current_num_threads()).chain([&[][..]]) {
        next.resize_with(wave.len().div_ceil(CHUNK), B::default);
        let tasks = wave.par_chunks(CHUNK).zip(&mut next).with_max_len(1);
        rayon::join(
            || ready.iter_mut().for_each(|buffer| consume(buffer)),
            || tasks.for_each(|(chunk, buffer)| produce(chunk, buffer)),
        );
        std::mem::swap(&mut ready, &mut next);
    }
}
