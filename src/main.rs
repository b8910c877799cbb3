fn main() -> std::process::ExitCode {
    eavesdrop::main()
}
