fn main() {
    // The library is embedded, and a new file in it must rebuild the crate too.
    println!("cargo:rerun-if-changed=library");
}
