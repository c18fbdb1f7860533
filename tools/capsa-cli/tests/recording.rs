//! What a program records. It has one trace, so this is one test.

#[path = "support/plant.rs"]
mod plant;
#[path = "support/run.rs"]
mod run;

use capsa::Duration;
use capsa::trace::{Filter, Kinds, Trace, note};
use capsa_std::TraceHost;
use plant::{PLANT, TRACE, do_everything, drain};

#[test]
fn a_program_records_what_it_does() {
    static SECOND: Trace<2> = Trace::new();
    let (simulator, mut monitor, pump) = plant::start();
    assert!(SECOND.start(&TraceHost).is_err());

    do_everything(&simulator, pump);
    let mut all = drain(&mut monitor);
    assert_eq!(run::print("log", &all), include_str!("stored/1.log"));

    // Gives the lines that `action` adds, without their times.
    let mut added = |filter: Filter, action: &dyn Fn()| {
        let before = run::print("log", &all).lines().count();
        TRACE.set_filter(&filter);
        action();
        all.extend(drain(&mut monitor));
        let words = |line: &str| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
        run::print("log", &all).lines().skip(before).map(words).collect::<Vec<_>>()
    };
    let again = || do_everything(&simulator, pump);
    let (posts, measure) = (Filter::new(Kinds::POSTS), "(thread) post Measure to Plant");
    assert_eq!(
        added(Filter::new(Kinds::REFUSALS), &again),
        ["(thread) refusal Start to pump, which is full"]
    );
    // The sender is known though steps are not recorded.
    assert_eq!(
        added(posts.clone().only_objects([PLANT.address().into()]), &again),
        [measure, "Plant post Level to pump"]
    );
    assert_eq!(added(posts.clone().without_objects([pump.into()]), &again), [measure]);
    assert_eq!(
        added(posts.clone().only_signals(["Start"]), &again),
        ["(thread) post Start to pump"]
    );
    assert_eq!(added(posts.without_signals(["Level", "Batch", "Start"]), &again), [measure]);

    let flood =
        added(Filter::new(Kinds::ALL - Kinds::POOLS), &|| (0..200).for_each(|it| note("n", it)));
    assert_eq!(
        flood[127..],
        ["(thread) note n: 127", "! records lost to the target's full ring: 72"]
    );

    // A reader that joins now has the names two seconds later.
    simulator.advance(Duration::from_secs(2)).unwrap();
    let mut late = drain(&mut monitor);
    again();
    late.extend(drain(&mut monitor));
    let log = run::print("log", &late);
    assert!(
        log.contains("frames that are missing")
            && log.contains("sensors[0]      invoke     Read from Plant")
    );
    assert!(
        log.contains("pump            transition Off: on Start => On") && !log.contains('?'),
        "{log}"
    );
}
