//! Each capsule alone, with a gate and a probe in the other's place; and then both together.

use capsa::capsule::{Capsule, Conjugate, Fits, Gate, Port, PortKey, Protocol, Root};
use capsa::{Controller, Duration, Instant};
use capsa_std::{Probe, Simulator};
use poker::cards::{Card, value};
use poker::{Dealer, DealerPorts, Game, Player, PlayerPorts, Table, ToDealer, ToPlayer};

const REST: Duration = Duration::from_secs(2);

fn leak<T: Default>() -> &'static T {
    Box::leak(Box::default())
}

/// Starts a capsule, and gives the other end of its port.
fn alone<C: Capsule, Q: Fits<P>, P: Protocol>(
    simulator: &Simulator,
    port: PortKey<C, Q>,
    data: C::Data,
) -> (Port<P>, Probe<P::In>) {
    let (root, gate, probe) = (leak::<Root<C>>(), leak::<Gate<P>>(), simulator.probe());
    gate.connect(root, port, probe.address()).unwrap();
    let controller = leak();
    root.start(controller, data).unwrap();
    simulator.spawn(controller, "main").unwrap();
    (gate.port(), probe)
}

#[test]
fn the_player_antes_two_seconds_after_each_round_and_values_its_hand() {
    let simulator = Simulator::new();
    let (dealer, heard) = alone::<Player, _, Conjugate<Game>>(&simulator, PlayerPorts::dealer, 2);
    for (round, verdict) in [(1, ToPlayer::Win(2)), (2, ToPlayer::Lose)] {
        simulator.advance(REST).unwrap();
        assert_eq!(heard.take_timed(), [(Instant::ZERO + REST * round, ToDealer::Ante(5))]);
        for number in [0, 1, 2, 4, 5] {
            assert_eq!(heard.take(), []);
            dealer.send(ToPlayer::Card(Card(number))).unwrap();
            simulator.run_until_idle().unwrap();
        }
        assert_eq!(heard.take(), [ToDealer::Hand(4)]);
        dealer.send(verdict).unwrap();
    }
    simulator.run_until_idle().unwrap();
    assert_eq!(heard.take(), [ToDealer::Leave]);
}

#[test]
fn the_dealer_deals_five_cards_and_pays_only_for_a_higher_hand() {
    let simulator = Simulator::new();
    let (player, heard) = alone::<Dealer, _, Game>(&simulator, DealerPorts::player, 7);
    for (worth, verdict) in [(7, ToPlayer::Win(2)), (0, ToPlayer::Lose)] {
        player.send(ToDealer::Ante(5)).unwrap();
        player.send(ToDealer::Hand(worth)).unwrap();
        simulator.run_until_idle().unwrap();
        let heard = heard.take();
        let is_new = |index| {
            matches!(heard[index], ToPlayer::Card(_)) && !heard[..index].contains(&heard[index])
        };
        assert!((0..5).all(is_new));
        assert_eq!(heard[5..], [verdict]);
    }
}

#[test]
fn a_table_plays_its_rounds_wherever_its_parts_run() {
    Simulator::explore(0..20, |simulator| {
        let (table, [main, dealing]) = (leak::<Root<Table>>(), leak::<[Controller; 2]>());
        table.dealer.run_on(dealing);
        table.start(main, (1, 4)).unwrap();
        simulator.spawn(main, "main").and(simulator.spawn(dealing, "dealing")).unwrap();
        assert_eq!(simulator.run_until(REST * 9, || table.is_free()), Ok(true));
        assert_eq!(simulator.now(), Instant::ZERO + REST * 4);
        assert_eq!((table.player.stats().refusals, table.player.stats().unhandled), (0, 0));
    });
}

#[test]
fn every_hand_has_its_value() {
    fn extend(hand: &mut Vec<Card>, from: u8, counts: &mut [u32; 7]) {
        if hand.len() == 5 {
            return counts[usize::from(value(hand))] += 1;
        }
        for number in from..52 {
            hand.push(Card(number));
            extend(hand, number + 1, counts);
            hand.pop();
        }
    }
    let mut counts = [0; 7];
    extend(&mut Vec::new(), 0, &mut counts);
    assert_eq!(counts, [1_317_888, 1_098_240, 123_552, 54_912, 3_744, 0, 624]);
}
