//! Connectors, as wires between pins. Binding follows them to their two ends, so a relay costs no hop.

use core::ptr;

use super::cell::{Held, hold};
use super::layout::{ConnectorEnd, Place};
use super::pin::{Changed, Pin};
use super::{Handle, Node};

/// A pin, and which of its two wires is meant.
#[derive(Clone, Copy)]
pub(super) struct Terminal {
    pub(super) pin: &'static Pin,
    pub(super) is_inner: bool,
    /// The part that it is of, which another controller may destroy at any time.
    pub(super) of: Option<Handle>,
}

impl Terminal {
    fn wire(self, held: &Held) -> Option<&'static Pin> {
        self.pin.wires[usize::from(self.is_inner)].get(held)
    }

    fn set_wire(self, held: &Held, to: Option<&'static Pin>) {
        self.pin.wires[usize::from(self.is_inner)].set(held, to);
    }

    pub(super) fn is_free(self, held: &Held) -> bool {
        let is_taken_by_a_service = !self.pin.state.get(held).is_relay && self.pin.peer().is_some();
        self.wire(held).is_none()
            && !is_taken_by_a_service
            && self.of.is_none_or(|it| it.lives(held))
    }

    /// The end that lies behind it, away from its wire.
    fn end(self, held: &Held) -> Option<&'static Pin> {
        let (mut pin, mut is_inner) = (self.pin, self.is_inner);
        while pin.state.get(held).is_relay {
            let next = pin.wires[usize::from(!is_inner)].get(held)?;
            // Two capsules that import each other can make a ring of relays.
            if ptr::eq(next, self.pin) {
                return None;
            }
            is_inner = is(next.wires[1].get(held), pin);
            pin = next;
        }
        Some(pin).filter(|pin| pin.is_end())
    }
}

fn is(wire: Option<&Pin>, pin: &Pin) -> bool {
    wire.is_some_and(|wire| ptr::eq(wire, pin))
}

/// Lays a wire, unless one of its terminals is taken or gone. Says whether it has.
///
/// The two protocols fit.
pub(super) fn link([a, b]: [Terminal; 2]) -> bool {
    let held = hold();
    if !a.is_free(&held) || !b.is_free(&held) {
        return false;
    }
    a.set_wire(&held, Some(b.pin));
    b.set_wire(&held, Some(a.pin));
    if let (Some(a), Some(b)) = (a.end(&held), b.end(&held)) {
        Pin::bind([a, b], &held).announce(held);
    }
    true
}

/// Removes the wire at a terminal, if it has one and that leads to `only`, where that is given.
pub(super) fn cut(terminal: Terminal, only: Option<&Pin>) {
    let held = hold();
    let Some(other) =
        terminal.wire(&held).filter(|pin| only.is_none_or(|only| ptr::eq(*pin, only)))
    else {
        return;
    };
    let changed = terminal.end(&held).map_or(Changed::NONE, |end| end.unbind(&held));
    terminal.set_wire(&held, None);
    let is_inner = is(other.wires[1].get(&held), terminal.pin);
    other.wires[usize::from(is_inner)].set(&held, None);
    changed.announce(held);
}

/// The wires that a capsule's connectors ask for, with each end that exists now.
///
/// With a place, they are only those that end there, and `guest` counts as being there.
pub(super) fn wires(
    node: &'static dyn Node,
    only: Option<(Place, Handle)>,
) -> impl Iterator<Item = [Option<Terminal>; 2]> {
    node.layout().connectors.iter().flat_map(move |connector| {
        (0..connector.width).filter_map(move |offset| {
            let is_there = |end| only.is_none_or(|(place, _)| locate(end, offset).0 == Some(place));
            let ends = connector.ends.each_ref();
            ends.into_iter()
                .any(is_there)
                .then(|| ends.map(|end| terminal(node, end, offset, only)))
        })
    })
}

/// Lays all those wires that it can.
pub(super) fn connect(node: &'static dyn Node, only: Option<(Place, Handle)>) -> bool {
    let both = wires(node, only).filter_map(|[a, b]| Some([a?, b?]));
    both.filter(|ends| !link(*ends)).count() == 0
}

/// The place, if it is not the capsule's own port, and the index of the port.
fn locate(end: &ConnectorEnd, offset: u16) -> (Option<Place>, usize) {
    let position = end.start + offset;
    (end.part.map(|part| Place { part, index: position / end.size }), (position % end.size).into())
}

fn terminal(
    node: &'static dyn Node,
    end: &ConnectorEnd,
    offset: u16,
    guest: Option<(Place, Handle)>,
) -> Option<Terminal> {
    let (place, index) = locate(end, offset);
    let Some(place) = place else {
        let port = *end.ports.first()?;
        let is_inner = node.layout().ports.get(usize::from(port))?.is_relay;
        return Some(Terminal { pin: node.pins(port).get(index)?, is_inner, of: None });
    };
    let part = guest
        .filter(|guest| guest.0 == place)
        .map(|guest| guest.1)
        .or_else(|| node.occupant(place))?;
    let types = node.layout().parts.get(usize::from(place.part))?.types;
    let port = end.ports.get(types.iter().position(|id| id() == part.node.capsule_type())?)?;
    Some(Terminal { pin: part.node.pins(*port).get(index)?, is_inner: false, of: Some(part) })
}
