//! A chart as plain data, which shares nothing with the macro's own model.

use std::iter;

pub(crate) const SIGNALS: u8 = 6;

pub(crate) struct Spec {
    /// With a copy of the submachine in each state that uses it.
    pub(crate) chart: Region,
    pub(crate) submachine: Region,
    /// It may have timeouts and deferral, and runs as an active object.
    pub(crate) is_hosted: bool,
    /// Its actions log `chart.state()`.
    pub(crate) is_curious: bool,
}

/// A tree, with its root first.
#[derive(Default)]
pub(crate) struct Region(pub(crate) Vec<Vertex>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    State,
    Final,
    Junction,
    Choice,
    Shallow,
    Deep,
    EntryPoint,
    ExitPoint,
}

#[derive(Clone)]
pub(crate) struct Vertex {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) parent: Option<usize>,
    pub(crate) entry: Vec<Action>,
    pub(crate) exit: Vec<Action>,
    pub(crate) defers: Vec<u8>,
    pub(crate) arrows: Vec<Arrow>,
    pub(crate) uses_submachine: bool,
    pub(crate) is_copy: bool,
}

#[derive(Clone)]
pub(crate) struct Arrow {
    pub(crate) trigger: Trigger,
    pub(crate) guard: Option<u32>,
    pub(crate) target: Option<usize>,
    pub(crate) is_external: bool,
    pub(crate) effect: Option<Action>,
    pub(crate) is_copy: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trigger {
    Initial,
    On(u8),
    /// In milliseconds.
    After(u64),
    Done,
    Branch,
}

#[derive(Clone, Copy)]
pub(crate) struct Action {
    pub(crate) number: u32,
    /// The state whose history it clears.
    pub(crate) clears: Option<usize>,
    pub(crate) is_copy: bool,
}

impl Region {
    /// A vertex and the states around it, innermost first.
    pub(crate) fn lineage(&self, id: usize) -> Vec<usize> {
        iter::successors(Some(id), |id| self.0[*id].parent).collect()
    }

    pub(crate) fn children(&self, id: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |child| self.0[*child].parent == Some(id))
    }

    pub(crate) fn is_state(&self, id: usize) -> bool {
        matches!(self.0[id].kind, Kind::State | Kind::Final)
    }

    pub(crate) fn is_composite(&self, id: usize) -> bool {
        self.children(id).any(|child| self.is_state(child))
    }

    /// The state that a vertex is, or is in.
    pub(crate) fn home(&self, id: usize) -> usize {
        if self.is_state(id) { id } else { self.0[id].parent.unwrap() }
    }
}
