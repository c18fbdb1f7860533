//! Ports that do not fit, and signals that a port does not have.

use capsa::{capsule, protocol};

protocol! {
    Power {
        in ToLamp { On }
        out FromLamp { Failed }
    }
    Sound {
        in ToBell { Ring }
        out FromBell {}
    }
}

capsule! {
    Lamp { port power: Power; }
}

capsule! {
    SameSide {
        port out: Power;
        part lamp: Lamp;
        connect out to lamp.power;
    }
}

capsule! {
    OtherProtocol {
        port out: ~Sound;
        part lamp: Lamp;
        connect out to lamp.power;
    }
}

capsule! {
    TurnedRelay {
        relay port power: ~Power;
        part lamp: Lamp;
        connect power to lamp.power;
    }
}

capsule! {
    NoSuchPort {
        port out: ~Power;
        part lamp: Lamp;
        connect out to lamp.mains;
    }
}

capsule! {
    UsedUp {
        port out: ~Power;
        part one: Lamp;
        part two: Lamp;
        connect out to one.power;
        connect out to two.power;
    }
}

capsule! {
    WrongSignals {
        port power: Power;
        optional part lamps: Lamp;
        
        chart {
            initial => Lit { self.lamps.incarnate::<UsedUp>(cx, ()).unwrap(); }
            state Lit {
                on power.Failed => { _ = self.power.send(ToLamp::On) }
            }
        }
    }
}

fn main() {}
