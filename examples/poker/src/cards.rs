//! Cards and hands.

use core::fmt;

/// How many cards a hand has.
pub const HAND: usize = 5;

/// One of the 52, by number: four suits of each rank in turn, from the twos to the aces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "monitor", derive(serde::Deserialize))]
pub struct Card(pub u8);

impl Card {
    /// All of them.
    pub fn deck() -> [Self; 52] {
        core::array::from_fn(|number| Self(number as u8))
    }

    fn rank(self) -> u8 {
        self.0 / 4 % 13
    }
}

impl fmt::Display for Card {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [rank, suit] =
            [b"23456789TJQKA"[usize::from(self.rank())], b"cdhs"[usize::from(self.0 % 4)]];
        write!(f, "{}{}", char::from(rank), char::from(suit))
    }
}

/// The number of pairs of cards of equal rank: 1 for a pair, 3 for three of a kind.
pub fn value(hand: &[Card]) -> u8 {
    let matches = |(index, card): (usize, &Card)| {
        hand[..index].iter().filter(|it| it.rank() == card.rank()).count()
    };
    hand.iter().enumerate().map(matches).sum::<usize>() as u8
}
