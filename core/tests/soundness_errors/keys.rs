//! A key cannot be made to name another port.

use capsa::capsule::PortKey;
use capsa::{capsule, protocol};

protocol! {
    Numbers { in Number { Is(usize) } out NoNumber {} }
    Texts { in Text { Is(&'static str) } out NoText {} }
}

capsule! {
    Counter { port numbers: Numbers; }
}

capsule! {
    Printer { port texts: Texts; }
}

#[allow(non_upper_case_globals)]
impl PrinterPorts {
    const numbers: PortKey<Counter, Numbers> = CounterPorts::numbers;
}

capsule! {
    Owner {
        port out: ~Numbers;
        part printer: Printer;
        connect out to printer.numbers;
    }
}

fn main() {
    let mut key = PrinterPorts::texts;
    key.number = 1;
}
