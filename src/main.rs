fn main() -> std::process::ExitCode {
    imcl::run()
}
