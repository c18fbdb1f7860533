//! Charts that cannot be read.

use capsa::statechart;

statechart! {
    Owner {
        initial => A;
    }
}

statechart! {
    Owner on Input { initial => A; state A; }
    Other on Input {}
}

statechart! {
    Owner on Input {
        initial => A;
        stat A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        transition Go => A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        #[cfg(test)]
        state A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { on Go { self.count += 1 } }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { on Go -> A; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { on Go => A }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { entry self.start(); }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { entry {} entry {} }
    }
}

statechart! {
    Owner on Input {
        initial => { self.start() }
    }
}

statechart! {
    Owner on Input {
        initial if self.ready => A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { defer Go if self.busy; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        final A { entry {} }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        choice A { on Go => B; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { data: u8 = 1; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { priority Priority::HIGH; }
    }
}

fn main() {}
