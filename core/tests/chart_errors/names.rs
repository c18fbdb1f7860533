//! Names that are missing, or there twice.

use capsa::statechart;

statechart! {
    Owner on Input {
        initial => Runing;
        state Running { on Go => Elsewhere; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { state A; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state Top;
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { on Go => Top; }
    }
}

statechart! {
    Owner on Input {
        initial => A;
        state A { on Go => A.Quick; }
    }
}

fn main() {}
