/// The system's allocator returns each large array at once and faults the next one in page by
/// page, which costs the solvers a quarter of their time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    imcl::run()
}
