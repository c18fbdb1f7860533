//! An object whose places do not suit its chart.

struct Door;

capsa::statechart! { Door on u8 { initial => Shut; state Shut { defer _; } } }

static NO_ROOM_TO_DEFER: capsa::Object<Door, 4> = capsa::Object::new();
static NO_MAILBOX: capsa::Object<Door, 0, 2> = capsa::Object::new();
static TOO_MANY_PLACES: capsa::Object<Door, 65535, 1> = capsa::Object::new();

fn main() {}
