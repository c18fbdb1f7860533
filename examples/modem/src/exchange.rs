//! The far side of the line, which fails in each way that the modem must cope with.

use capsa::{Address, Duration, statechart};
use log::info;

use crate::modem::{BACKUP_NUMBER, Input};

/// What the modem does to the line.
pub(crate) enum Signal {
    OffHook,
    OnHook,
    Dial(&'static str),
    Packet(&'static str),
    Unplug,
}

pub(crate) struct Exchange {
    modem: Address<Input>,
    calls: u8,
    packets: u8,
    received: u8,
}

statechart! {
    Exchange on Signal {
        initial => Free;
        on OnHook => Free;
        on Unplug => Gone {
            info!("received {} packets, after {} calls", self.received, self.calls);
            cx.controller().stop();
        }

        state Free {
            on OffHook => Listening { self.tell(Input::DialTone) }
        }
        state Listening {
            // The main number is busy at first, then does not answer, and works at last.
            on Dial(number) if number == BACKUP_NUMBER || self.calls > 1 => Answering {
                self.calls += 1;
            }
            on Dial(_) => {
                self.calls += 1;
                if self.calls == 1 {
                    self.tell(Input::Busy);
                }
            }
        }
        state Answering {
            after Duration::from_millis(50) => Connected { self.tell(Input::Carrier) }
        }
        state Connected {
            on Packet(text) => { self.carry(text) }
        }
        final Gone;
    }
}

impl Exchange {
    pub(crate) fn new(modem: Address<Input>) -> Self {
        Self { modem, calls: 0, packets: 0, received: 0 }
    }

    fn carry(&mut self, text: &str) {
        self.packets += 1;
        match self.packets {
            2 => info!("noise swallows \"{text}\""),
            4 => self.tell(Input::CarrierLost),
            _ => {
                self.received += 1;
                info!("received \"{text}\"");
                self.tell(Input::Acknowledged);
            }
        }
    }

    fn tell(&self, input: Input) {
        self.modem.post(input).expect("the modem has room for each answer");
    }
}
