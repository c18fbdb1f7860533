//! The charts of `chart.rs`, in statig.

use core::hint::black_box;

use statig::blocking::{IntoStateMachine, IntoStateMachineExt, State, Superstate};

use crate::chart::Input;
use crate::meter::measure_each;

mod flat {
    use statig::prelude::*;

    use crate::chart::Input;

    pub(super) struct Owner;

    #[state_machine(initial = "State::a()")]
    impl Owner {
        #[state(entry_action = "act", exit_action = "act")]
        fn a(event: &Input) -> Outcome<State> {
            if let Input::Go = event { Transition(State::b()) } else { Super }
        }

        #[state(entry_action = "act", exit_action = "act")]
        fn b(event: &Input) -> Outcome<State> {
            if let Input::Go = event { Transition(State::a()) } else { Super }
        }

        #[action]
        fn act() {
            crate::meter::action();
        }
    }
}

mod deep {
    use statig::prelude::*;

    use crate::chart::Input;

    pub(super) struct Owner;

    #[state_machine(initial = "State::a3()")]
    impl Owner {
        #[superstate(entry_action = "act", exit_action = "act")]
        fn a1() -> Outcome<State> {
            Super
        }

        #[superstate(superstate = "a1", entry_action = "act", exit_action = "act")]
        fn a2() -> Outcome<State> {
            Super
        }

        #[state(superstate = "a2", entry_action = "act", exit_action = "act")]
        fn a3(event: &Input) -> Outcome<State> {
            if let Input::Go = event { Transition(State::b3()) } else { Super }
        }

        #[superstate(entry_action = "act", exit_action = "act")]
        fn b1() -> Outcome<State> {
            Super
        }

        #[superstate(superstate = "b1", entry_action = "act", exit_action = "act")]
        fn b2() -> Outcome<State> {
            Super
        }

        #[state(superstate = "b2", entry_action = "act", exit_action = "act")]
        fn b3(event: &Input) -> Outcome<State> {
            if let Input::Go = event { Transition(State::a3()) } else { Super }
        }

        #[action]
        fn act() {
            crate::meter::action();
        }
    }
}

mod bubble {
    use statig::prelude::*;

    use crate::chart::Input;

    pub(super) struct Owner;

    #[state_machine(initial = "State::a3()")]
    impl Owner {
        #[superstate]
        fn a1(event: &Input) -> Outcome<State> {
            let Input::Go = event else { return Super };
            crate::meter::action();
            Handled
        }

        #[superstate(superstate = "a1")]
        fn a2() -> Outcome<State> {
            Super
        }

        #[state(superstate = "a2")]
        fn a3(event: &Input) -> Outcome<State> {
            if let Input::Other = event { Transition(State::b()) } else { Super }
        }

        #[state]
        fn b(event: &Input) -> Outcome<State> {
            if let Input::Other = event { Transition(State::a3()) } else { Super }
        }
    }
}

pub(crate) fn flat() {
    measure(flat::Owner, 2);
}

pub(crate) fn deep() {
    measure(deep::Owner, 6);
}

pub(crate) fn bubble() {
    measure(bubble::Owner, 1);
}

fn measure<M>(owner: M, actions: u32)
where
    M: for<'a> IntoStateMachine<Event<'a> = Input, Context<'a> = (), State: State<M>>,
    for<'a> M::Superstate<'a>: Superstate<M>,
{
    #[inline(never)]
    fn apart(mut dispatch: impl FnMut(&Input), input: &Input) {
        dispatch(input);
    }
    // The initialised machine, which makes no check of its own at each step.
    let mut machine = owner.uninitialized_state_machine().init();
    let (machine, [input, _]) = black_box((&mut machine, [Input::Go, Input::Other]));
    measure_each(actions, || apart(|input| machine.handle(input), &input));
}
