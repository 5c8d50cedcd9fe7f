fn main() -> std::process::ExitCode {
    rtle::cli::main()
}
