//! Shuffles, deals and judges.

use capsa::capsule;
use fastrand::Rng;
use log::info;

use crate::cards::{Card, HAND, value};
use crate::{Game, ToPlayer};

capsule! {
    /// Shuffles by the seed.
    pub Dealer(seed: u64) {
        port player: ~Game;
        random: Rng = Rng::with_seed(seed);
        worth: u8 = 0;

        chart {
            initial => Idle;

            state Idle {
                on player.Ante(_) => Dealt { self.deal() }
                on player.Leave => Gone { cx.stop_system() }
            }
            state Dealt {
                on player.Hand(worth) if worth > self.worth => Idle { self.tell(ToPlayer::Win(2)) }
                on player.Hand(_) => Idle { self.tell(ToPlayer::Lose) }
            }
            final Gone;
        }
    }
}

impl Dealer {
    fn deal(&mut self) {
        let mut deck = Card::deck();
        // By bytes, so that a seed gives the same cards on every board.
        (1..deck.len()).for_each(|last| deck.swap(last, self.random.u8(..=last as u8).into()));
        deck[..HAND].iter().for_each(|card| self.tell(ToPlayer::Card(*card)));
        self.worth = value(&deck[HAND..2 * HAND]);
        info!("the dealer's hand is worth {}", self.worth);
    }

    fn tell(&self, signal: ToPlayer) {
        self.player.send(signal).expect("the player has room for a hand");
    }
}
