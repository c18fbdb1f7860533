//! Constructs that stand where they cannot, or lead nowhere.

use capsa::statechart;

statechart! {
    Owner on Input {
        state A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { state B; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        choice A { if self.ready => B; }
        state B;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        junction A {}
        state B;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        junction A { if self.ready => B; }
        state B;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { initial => B; state B; exit point Out; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A;
        entry point In => A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { history H; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { data = 1; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { initial => B; state C; }
        state B;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        on Go => external A;
        state A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        done => A;
        state A;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { initial => B; done => A; state B; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { on Go => Out; }
        state B { state C; exit point Out => A; }
    }
}

statechart! {
    Owner on Input {
        initial => H;
        state A { history H; state B; }
    }
}

statechart! {
    Owner on Input {
        initial => H;
        state A { history H => C; state B { state C; } }
    }
}

fn main() {}
