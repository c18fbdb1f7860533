//! Writes one chart for Capsa or for statig, and works out the actions that it must perform.
//!
//! Five composites have nine leaves each. Every state has an entry action, an exit action and three
//! transitions to leaves of other composites: a leaf on `A` to `C`, and a composite on `D` to `F`.

use std::{env, fs, io};

const COMPOSITES: usize = 5;
const STATES: usize = 50;
const STEPS: usize = 1000;
const INPUTS: [char; 6] = ['A', 'B', 'C', 'D', 'E', 'F'];
const FIRST: usize = COMPOSITES;

/// The composites come first, and are their own.
fn composite(state: usize) -> usize {
    state % COMPOSITES
}

/// Each input of a state, and its target.
fn transitions(state: usize) -> impl Iterator<Item = (usize, usize)> {
    let first = if state < COMPOSITES { 3 } else { 0 };
    (0..3).map(move |turn| {
        let leaf = 1 + (state / COMPOSITES + turn * 4) % 9;
        (first + turn, leaf * COMPOSITES + composite(state + 1 + turn))
    })
}

fn in_capsa() -> String {
    let body = |state: usize| {
        let on = transitions(state).map(|(input, to)| format!("on {} => S{to};", INPUTS[input]));
        let (entry, exit) = (2 * state, 2 * state + 1);
        format!("entry {{ action({entry}) }} exit {{ action({exit}) }} {}", String::from_iter(on))
    };
    let states = (0..COMPOSITES).map(|outer| {
        let leaves = (outer..STATES).step_by(COMPOSITES).skip(1);
        let leaves = leaves.map(|leaf| format!("state S{leaf} {{ {} }}\n", body(leaf)));
        format!("state S{outer} {{ {}\n{} }}\n", body(outer), String::from_iter(leaves))
    });
    format!(
        "capsa::statechart! {{ Large on Input {{ initial => S{FIRST}; {} }} }}
        fn start() -> impl FnMut(Input) {{
            let mut chart = capsa::Chart::start(Large);
            move |input| _ = chart.dispatch(input)
        }}",
        String::from_iter(states)
    )
}

fn in_statig() -> String {
    let states = (0..STATES).map(|state| {
        let kind = match composite(state) {
            outer if outer == state => "superstate(".to_owned(),
            outer => format!("state(superstate = \"s{outer}\", "),
        };
        let arms = transitions(state)
            .map(|(input, to)| format!("Input::{} => Transition(State::s{to}()),", INPUTS[input]));
        format!(
            "#[{kind}entry_action = \"enter{state}\", exit_action = \"exit{state}\")]
            fn s{state}(event: &Input) -> Outcome<State> {{ match event {{ {} _ => Super }} }}
            #[action] fn enter{state}() {{ action({}) }}
            #[action] fn exit{state}() {{ action({}) }}\n",
            String::from_iter(arms),
            2 * state,
            2 * state + 1
        )
    });
    format!(
        "use statig::prelude::*;
        #[state_machine(initial = \"State::s{FIRST}()\")] impl Large {{ {} }}
        fn start() -> impl FnMut(Input) {{
            let mut machine = Large.uninitialized_state_machine().init();
            move |input| machine.handle(&input)
        }}",
        String::from_iter(states)
    )
}

fn expected() -> u32 {
    let entries = |leaf: usize| [2 * composite(leaf), 2 * leaf];
    let (mut actions, mut leaf) = (entries(FIRST).to_vec(), FIRST);
    for input in (0..STEPS).map(|step| step * step / 7 % 6) {
        let mut offered = transitions(leaf).chain(transitions(composite(leaf)));
        let (_, target) = offered.find(|it| it.0 == input).expect("every input is taken");
        actions.extend(entries(leaf).map(|it| it + 1).into_iter().rev().chain(entries(target)));
        leaf = target;
    }
    actions.iter().fold(0, |trail, action| trail.wrapping_mul(31).wrapping_add(*action as u32))
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let chart =
        if env::var_os("CARGO_FEATURE_STATIG").is_some() { in_statig() } else { in_capsa() };
    let constants = format!("const STEPS: usize = {STEPS}; const EXPECTED: u32 = {};", expected());
    fs::write(env::var("OUT_DIR").map_err(io::Error::other)? + "/chart.rs", chart + &constants)
}
