//! The active object of the scenarios. It writes what it gets into the scene's log.

use capsa::{Active, Context, Owned, Priority, Shared};

use crate::Scene;

/// What a recorder receives.
#[derive(Debug)]
pub enum Input {
    /// Logs the letter.
    Note(char),
    /// Logs the letter in the block.
    Block(Owned<char>),
    /// Logs the letter in the block.
    Shared(Shared<char>),
    /// Calls the function as a step.
    Run(fn(Scene, &mut Context<Input>)),
    /// Calls the function as a step, with the number.
    With(fn(Scene, &mut Context<Input>, u32), u32),
}

impl Input {
    pub(crate) fn is(&self, letter: char) -> bool {
        match self {
            Self::Note(own) => *own == letter,
            Self::Block(own) => **own == letter,
            _ => false,
        }
    }
}

pub struct Recorder {
    pub(crate) scene: Scene,
    pub(crate) priority: Priority,
    /// If set, it is logged in upper case at the start and in lower case at the stop.
    pub(crate) name: Option<char>,
}

impl Active for Recorder {
    type Message = Input;

    fn priority(&self) -> Priority {
        self.priority
    }

    fn signal(input: &Input) -> &'static str {
        if let Input::Note(_) = input { "Note" } else { "other" }
    }

    fn start(&mut self, _: &mut Context<Input>) {
        self.name.inspect(|name| self.scene.log(name.to_ascii_uppercase()));
    }

    fn handle(&mut self, input: Input, cx: &mut Context<Input>) {
        match input {
            Input::Note(letter) => self.scene.log(letter),
            Input::Block(block) => self.scene.log(*block),
            Input::Shared(block) => self.scene.log(*block),
            Input::Run(step) => step(self.scene, cx),
            Input::With(step, number) => step(self.scene, cx, number),
        }
    }

    fn stop(&mut self, _: &mut Context<Input>) {
        self.name.inspect(|name| self.scene.log(*name));
    }
}
