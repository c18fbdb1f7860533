//! The controller: it dials one number and then another, and sends packets until they arrive.

use capsa::{Address, Duration, statechart};
use log::info;

use crate::exchange::Signal;

pub(crate) const MAIN_NUMBER: &str = "555-0100";
pub(crate) const BACKUP_NUMBER: &str = "555-0199";
const ATTEMPTS: u8 = 2;

pub(crate) enum Input {
    // From the user.
    Connect,
    Send(&'static str),
    Close,
    // From the line.
    DialTone,
    Busy,
    Carrier,
    CarrierLost,
    Acknowledged,
}

pub(crate) struct Modem {
    line: Address<Signal>,
    number: &'static str,
    attempts: u8,
    packet: &'static str,
}

statechart! {
    Modem on Input {
        initial => Idle;
        exit { self.signal(Signal::Unplug) }
        // Whatever cannot be sent yet is kept, in order.
        defer Send(_) | Close;

        state Idle {
            on Connect => Main;
        }
        state Main: Call {
            entry { self.number = MAIN_NUMBER }
            exit point Connected => Resume;
            exit point GaveUp => Backup;
        }
        state Backup: Call {
            entry { self.number = BACKUP_NUMBER }
            exit point Connected => Resume;
            exit point GaveUp => Off { info!("nobody answers") }
        }
        state Online {
            // A new call goes on with the packet that the last one was sending.
            history Resume => Ready;
            entry { info!("online") }
            exit { self.signal(Signal::OnHook) }
            on CarrierLost => Main { info!("carrier lost in {}", chart.state().name()) }

            state Ready {
                on Send(packet) => Sending { self.packet = packet }
                on Close => Off;
            }
            state Sending {
                entry { self.signal(Signal::Packet(self.packet)) }
                on Acknowledged => Ready;
                after Duration::from_millis(400) => Sending { info!("no acknowledgement") }
            }
        }
        final Off;
    }

    /// Dials `self.number` until it answers, or has failed too often.
    submachine Call {
        initial => OffHook { self.attempts = 0 }
        exit point Connected;
        exit point GaveUp;

        state OffHook {
            initial => AwaitingTone;
            entry {
                self.attempts += 1;
                self.signal(Signal::OffHook);
            }
            on Busy => Failed { info!("busy") }
            after Duration::from_millis(500) => Failed { info!("no answer") }

            state AwaitingTone {
                on DialTone => Ringing;
            }
            state Ringing {
                entry {
                    info!("dialling {}, attempt {}", self.number, self.attempts);
                    self.signal(Signal::Dial(self.number));
                }
                on Carrier => Connected;
            }
        }
        choice Failed {
            if self.attempts < ATTEMPTS => Pausing { self.signal(Signal::OnHook) }
            else => GaveUp { self.signal(Signal::OnHook) }
        }
        state Pausing {
            after Duration::from_millis(100) => OffHook;
        }
    }
}

impl Modem {
    pub(crate) fn new(line: Address<Signal>) -> Self {
        Self { line, number: "", attempts: 0, packet: "" }
    }

    fn signal(&self, signal: Signal) {
        self.line.post(signal).expect("the line takes each signal as it comes");
    }
}
