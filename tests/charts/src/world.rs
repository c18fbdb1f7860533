//! What both the compiled chart and the interpreter run in.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use crate::spec::SIGNALS;

/// What happens once the chart is idle.
#[derive(Clone)]
pub(crate) enum Move {
    /// Signals, each with a payload of its own.
    Post(Vec<(u8, u32)>),
    /// In milliseconds.
    Wait(u64),
}

pub(crate) fn script(seed: u64, moves: u32) -> Vec<Move> {
    let mut random = Rng::with_seed(seed);
    let step = |number: u32| match random.u32(..4) {
        0 => Move::Wait(random.u64(1..4)),
        burst => Move::Post((0..burst).map(|n| (random.u8(..SIGNALS), 10 * number + n)).collect()),
    };
    (1..=moves).map(step).collect()
}

/// Answers guards at random, and logs them and all actions.
#[derive(Clone)]
pub(crate) struct World(Arc<Mutex<(Rng, Vec<String>)>>);

impl World {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Arc::new(Mutex::new((Rng::with_seed(seed), Vec::new()))))
    }

    pub(crate) fn ask(&self, guard: u32, payload: u32) -> bool {
        self.note(format!("ask({guard}) of {payload}"));
        self.0.lock().unwrap().0.bool()
    }

    pub(crate) fn act(&self, action: u32, payload: u32, state: &str) {
        self.note(format!("act({action}) with {payload} {state}"));
    }

    pub(crate) fn note(&self, line: String) {
        self.0.lock().unwrap().1.push(line);
    }

    pub(crate) fn log(&self) -> Vec<String> {
        self.0.lock().unwrap().1.clone()
    }
}
