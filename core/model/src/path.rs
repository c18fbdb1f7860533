//! Which states a transition leaves and enters.

use crate::{Chart, Id, Kind, Target};

/// The states that one segment leaves and enters, beyond those that are active below its source.
#[derive(Debug, PartialEq, Eq)]
pub struct Path {
    /// Innermost first.
    pub exits: Vec<Id>,
    /// Outermost first.
    pub entries: Vec<Id>,
}

impl Chart {
    /// The state that a vertex is, or else the one that it is in.
    pub fn home(&self, id: Id) -> Id {
        if self[id].kind.is_state() { id } else { self[id].parent.unwrap_or(Id::TOP) }
    }

    /// The path of a transition that `source` declares.
    pub fn path(&self, source: Id, target: &Target) -> Path {
        let (from, to) = (self.home(source), self.home(target.id));
        let common = self.outwards(from).find(|id| self.contains(*id, to)).unwrap_or(Id::TOP);
        let leaves_common = source == target.id
            || self[source].kind == Kind::ExitPoint && common == from
            || self[target.id].kind == Kind::EntryPoint && common == to
            || target.external.is_some() && self.is_local(source, target.id, common);
        let kept = if leaves_common { self[common].parent } else { Some(common) };

        let below_kept = |id| self.outwards(id).take_while(|id| Some(*id) != kept).collect();
        let mut path = Path { exits: below_kept(from), entries: below_kept(to) };
        path.entries.reverse();
        path
    }

    /// Whether one end is the state around the other. A history stands for its state.
    fn is_local(&self, source: Id, target: Id, common: Id) -> bool {
        let target = if self[target].kind.is_history() { self.home(target) } else { target };
        common == source || common == target
    }
}
