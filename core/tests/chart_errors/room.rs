//! A chart that defers, in an object with no room for that.

struct Owner;

capsa::statechart! {
    Owner on u8 {
        initial => A;
        state A { defer _; }
    }
}

static OWNER: capsa::Object<Owner, 4> = capsa::Object::new();

fn main() {}
