//! Ports cannot be declared to fit.

capsa::protocol! {
    Numbers { in Number { Is(usize) } out NoNumber {} }
    Texts { in NoText {} out Text { Is(&'static str) } }
}

impl capsa::capsule::Fits<Texts> for Numbers {}

fn main() {}
