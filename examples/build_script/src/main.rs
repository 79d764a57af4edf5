//! Prints the core that `build.rs` generated.

fn main() {
    eprintln!("the core's latency is {} clocks", env!("RADIO_LATENCY"));
    print!("{}", include_str!(concat!(env!("OUT_DIR"), "/radio.v")));
}
