fn main() -> std::process::ExitCode {
    rtle::main()
}
