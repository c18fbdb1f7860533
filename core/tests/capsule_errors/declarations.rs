//! Capsules that cannot be read, or name what they do not have.

use capsa::capsule;

capsule! {
    A {
        prot a: P;
    }
}

capsule! {
    A {
        widget a;
    }
}

capsule! {
    A {
        count: u32;
    }
}

capsule! {
    A {
        port a: P;
        part a: B;
    }
}

capsule! {
    A {
        mailbox 1;
        mailbox 2;
    }
}

capsule! {
    A {
        port a: P, provides "name";
    }
}

capsule! {
    A {
        part a: B | C;
    }
}

capsule! {
    A {
        optional part a: B(1);
    }
}

capsule! {
    A {
        relay port a: P;
    }
}

capsule! {
    A {
        port a: P;
        port b: ~P;
        connect a to b;
    }
}

capsule! {
    A {
        port power: P;
        part lamp: B;
        connect powr to lmap.power;
    }
}

capsule! {
    A {
        unwired port a: P;
        part b: B;
        connect a to b.a;
    }
}

capsule! {
    A {
        port power: P;
        chart { initial => S; state S { on powr.On => S; } }
    }
}

capsule! {
    A {
        port a: P;
        chart { initial => S; state S { on a.bound => S; } }
    }
}

capsule! {
    A {
        port a: P;
        chart { initial => S; state S { defer a._; } }
    }
}

capsule! {
    A { port doors: ~P[3]; }
}

capsule! {
    A { part doors: B[3]; }
}

capsule! {
    A { unwired port log: ~P requests "log"; }
}

fn main() {}
