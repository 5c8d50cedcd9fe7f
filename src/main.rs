/// The system's allocator is slower, and with glibc it never reuses the aligned blocks that vectors need.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rtle::main()
}
