//! A chart whose owner is tied to a thread can only run alone.

struct Local(*const u8);

capsa::statechart! { Local on () { initial => Idle; state Idle; } }

static LOCAL: capsa::Object<Local, 4> = capsa::Object::new();

fn main() {}
