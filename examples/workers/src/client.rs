//! Asks two questions, and leaves.

use capsa::capsule;
use log::info;

use crate::{Question, Squares};

capsule! {
    /// Finds the server by its name.
    pub Client(name: u32) {
        unwired port server: ~Squares, notify, requests "squares";
        mailbox 1;
        name: u32 = name;
        number: u32 = name;

        chart {
            initial => Waiting;

            state Waiting {
                on server.bound => Asking;
            }
            state Asking {
                entry { self.server.send(Question::Square(self.number)).expect("the server stays") }
                on server.Is(square) => Answered {
                    info!("client {}: {} squared is {square}", self.name, self.number);
                }
            }
            choice Answered {
                if self.number < 10 => Asking { self.number *= 10 }
                else => Gone;
            }
            final Gone;
        }
    }
}
