//! `shared_round_trip`, through the ports of two capsules.

use capsa::capsule::Root;
use capsa::{capsule, protocol};

use crate::meter::action;
use crate::round_trip;

protocol! {
    Rally {
        in Ball { Served(u32) }
        out Back { Returned(u32) }
    }
}
