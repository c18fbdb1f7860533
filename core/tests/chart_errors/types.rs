//! Faults that the compiler finds in the code of a chart.

use capsa::statechart;

enum Input {
    Level(u8),
    Pause,
}

struct Owner {
    count: u32,
}

statechart! {
    Owner on Input {
        initial => A;
        state A {
            entry { self.count = "one" }
            on Level(level) if level => A;
            on Pasue => A;
            on Pause => { self.count + 1 }
            after 20 => A;
        }
    }
}

fn main() {
    capsa::Chart::start(Owner { count: 0 });
}
