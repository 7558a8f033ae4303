//! The `surfcurv` command.

// It maps large buffers with huge pages and reuses them, where the system's allocator faults them in anew.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    surfcurv::main()
}
