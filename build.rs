fn main() {
    // The standard library is embedded, and Cargo does not watch embedded folders by itself.
    println!("cargo:rerun-if-changed=stdlib");
}
