//! The `pitlink-faulty` binary, for the chaos suite.

/// The same as in `pitlink`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pitlink::commands::main()
}
