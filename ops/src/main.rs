//! The `pitlink` binary.

/// A round is some hundred small allocations on three threads, which the system's allocator made a
/// third of a node's work.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pitlink::commands::main()
}
