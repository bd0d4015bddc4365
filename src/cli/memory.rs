//! How much memory a model may take.

use sysinfo::System;

/// The address space that stacks and the allocator's arenas take before any model does.
#[cfg(unix)]
const RESERVED: u64 = 600 << 20;

/// Half of what the machine, the container and `ulimit -v` allow: growing arrays and minimisation
/// need the other half.
pub fn budget() -> Option<usize> {
    let installed = System::new().ok().map(|mut system| {
        system.refresh_memory();
        system.cgroup_limits().map_or(system.total_memory(), |container| container.total_memory)
    });
    let limits = [installed, address_space()].into_iter().flatten();
    // A size that could not be read is 0.
    usize::try_from(limits.filter(|&bytes| bytes > 0).min()? / 2).ok()
}

#[cfg(unix)]
fn address_space() -> Option<u64> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current?;
    // Freed blocks keep their addresses, and a growing array seldom fits into them.
    Some(limit.saturating_sub(RESERVED).max(limit / 8) / 2)
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}
