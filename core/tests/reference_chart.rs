//! Miro Samek's test chart, which has every kind of transition among four levels of nesting.
//!
//! The trace is that of QP/C 8.1.5, with each effect moved behind its exits, where UML puts it.
//! This program links no port.

use capsa::{Chart, Outcome, statechart};

const TRACE: &str = "\
- top-INIT s-ENTRY s2-ENTRY s2-INIT s21-ENTRY s211-ENTRY
A s211-EXIT s21-EXIT s21-A s21-ENTRY s21-INIT s211-ENTRY
B s211-EXIT s21-B s211-ENTRY
D s211-EXIT s211-D s21-INIT s211-ENTRY
E s211-EXIT s21-EXIT s2-EXIT s-E s1-ENTRY s11-ENTRY
I s1-I
F s11-EXIT s1-EXIT s1-F s2-ENTRY s21-ENTRY s211-ENTRY
I s2-I
I s-I
F s211-EXIT s21-EXIT s2-EXIT s2-F s1-ENTRY s11-ENTRY
A s11-EXIT s1-EXIT s1-A s1-ENTRY s1-INIT s11-ENTRY
B s11-EXIT s1-B s11-ENTRY
D s11-EXIT s1-EXIT s1-D s-INIT s1-ENTRY s11-ENTRY
D s11-EXIT s11-D s1-INIT s11-ENTRY
E s11-EXIT s1-EXIT s-E s1-ENTRY s11-ENTRY
G s11-EXIT s1-EXIT s11-G s2-ENTRY s21-ENTRY s211-ENTRY
H s211-EXIT s21-EXIT s2-EXIT s211-H s-INIT s1-ENTRY s11-ENTRY
H s11-EXIT s1-EXIT s11-H s-INIT s1-ENTRY s11-ENTRY
C s11-EXIT s1-EXIT s1-C s2-ENTRY s2-INIT s21-ENTRY s211-ENTRY
G s211-EXIT s21-EXIT s2-EXIT s21-G s1-ENTRY s1-INIT s11-ENTRY
C s11-EXIT s1-EXIT s1-C s2-ENTRY s2-INIT s21-ENTRY s211-ENTRY
C s211-EXIT s21-EXIT s2-EXIT s2-C s1-ENTRY s1-INIT s11-ENTRY
";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Signal {
    A,
    B,
    C,
    D,
    E,
    F,
    G,
    H,
    I,
}

#[derive(Default)]
struct Reference {
    is_set: bool,
    log: Vec<&'static str>,
}

statechart! {
    Reference on Signal {
        initial => S2 { self.log.push("top-INIT") }

        state S {
            entry { self.log.push("s-ENTRY") }
            exit { self.log.push("s-EXIT") }
            initial => S11 { self.log.push("s-INIT") }
            on E => S11 { self.log.push("s-E") }
            on I if self.is_set => { self.log.push("s-I"); self.is_set = false }

            state S1 {
                entry { self.log.push("s1-ENTRY") }
                exit { self.log.push("s1-EXIT") }
                initial => S11 { self.log.push("s1-INIT") }
                on A => S1 { self.log.push("s1-A") }
                on B => S11 { self.log.push("s1-B") }
                on C => S2 { self.log.push("s1-C") }
                on D if !self.is_set => S { self.log.push("s1-D"); self.is_set = true }
                on F => S211 { self.log.push("s1-F") }
                on I => { self.log.push("s1-I") }

                state S11 {
                    entry { self.log.push("s11-ENTRY") }
                    exit { self.log.push("s11-EXIT") }
                    on D if self.is_set => S1 { self.log.push("s11-D"); self.is_set = false }
                    on G => S211 { self.log.push("s11-G") }
                    on H => S { self.log.push("s11-H") }
                }
            }

            state S2 {
                entry { self.log.push("s2-ENTRY") }
                exit { self.log.push("s2-EXIT") }
                initial => S211 { self.log.push("s2-INIT") }
                on C => S1 { self.log.push("s2-C") }
                on F => S11 { self.log.push("s2-F") }
                on I if !self.is_set => { self.log.push("s2-I"); self.is_set = true }

                state S21 {
                    entry { self.log.push("s21-ENTRY") }
                    exit { self.log.push("s21-EXIT") }
                    initial => S211 { self.log.push("s21-INIT") }
                    on A => S21 { self.log.push("s21-A") }
                    on B => S211 { self.log.push("s21-B") }
                    on G => S1 { self.log.push("s21-G") }

                    state S211 {
                        entry { self.log.push("s211-ENTRY") }
                        exit { self.log.push("s211-EXIT") }
                        on D => S21 { self.log.push("s211-D") }
                        on H => S { self.log.push("s211-H") }
                    }
                }
            }
        }
    }
}

#[test]
fn the_reference_chart_gives_its_trace() {
    use Signal::*;
    let mut chart = Chart::start(Reference::default());
    let mut trace = format!("- {}\n", chart.log.join(" "));
    for signal in [A, B, D, E, I, F, I, I, F, A, B, D, D, E, G, H, H, C, G, C, C] {
        chart.log.clear();
        assert_eq!(chart.dispatch(signal), Outcome::Handled);
        trace += &format!("{signal:?} {}\n", chart.log.join(" "));
    }
    assert_eq!(trace, TRACE);
}
