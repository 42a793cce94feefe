fn main() -> std::process::ExitCode {
    kgscript::main()
}
