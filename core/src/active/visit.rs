//! How the monitor holds controllers up, and has one visit an object between two steps.

use heapless::String;

use super::controller::Controller;
use super::nested::AnyObject;
use crate::Duration;
use crate::port::Lock;

/// How often a controller that is held up looks again. That spares a list of whom to wake.
pub(super) const PATIENCE: Duration = Duration::from_millis(10);

static DESK: Lock<Desk> = Lock::new(Desk { is_paused: false, steps: 0, errand: Errand::None });

struct Desk {
    is_paused: bool,
    /// How many messages may yet be dispatched while it is paused.
    steps: u32,
    errand: Errand,
}

// SAFETY: only an object's own controller follows the pointer of its visit.
unsafe impl Send for Desk {}

// With a tag of its own, `None` is zeros.
#[repr(u8)]
enum Errand {
    None,
    Asked(Visit),
    UnderWay,
    Done(Report),
}

pub(crate) struct Visit {
    pub(crate) object: AnyObject,
    pub(crate) engine: *mut (),
    pub(crate) run: unsafe fn(&Visit) -> Report,
    /// The name of a field, and its new value.
    pub(crate) write: Option<(String<48>, String<160>)>,
}

pub(crate) struct Report {
    pub(crate) object: AnyObject,
    pub(crate) json: String<200>,
    pub(crate) has_written: bool,
    pub(crate) error: Option<String<112>>,
}

impl Report {
    pub(crate) fn new(visit: &Visit) -> Self {
        Self {
            object: visit.object,
            json: String::new(),
            has_written: visit.write.is_some(),
            error: None,
        }
    }
}

pub(crate) fn set_pace(is_paused: bool, one_more: bool) {
    let mut desk = DESK.lock();
    desk.steps = if one_more { desk.steps.saturating_add(1) } else { 0 };
    desk.is_paused = is_paused;
}

pub(crate) fn is_paused() -> bool {
    DESK.lock().is_paused
}

/// Asked before each dispatch.
pub(super) fn may_dispatch() -> bool {
    let mut desk = DESK.lock();
    let may = !desk.is_paused || desk.steps > 0;
    desk.steps = desk.steps.saturating_sub(1);
    may
}

/// Puts a visit in the place of any other, and says whether its object is running.
///
/// # Safety
///
/// `run` may be called by the object's controller while the object lives and is in no step.
pub(crate) unsafe fn request(visit: Visit) -> bool {
    let mut mailbox = visit.object.0.lock();
    if !mailbox.is_running() {
        return false;
    }
    DESK.lock().errand = Errand::Asked(visit);
    let hub = mailbox.hub_mut();
    (hub.has_visit, hub.has_chores) = (true, true);
    mailbox.unlock_and_wake();
    true
}

pub(crate) fn is_pending() -> bool {
    !matches!(DESK.lock().errand, Errand::None)
}

pub(crate) fn cancel() {
    DESK.lock().errand = Errand::None;
}

pub(crate) fn take_report() -> Option<Report> {
    let errand = &mut DESK.lock().errand;
    match core::mem::replace(errand, Errand::None) {
        Errand::Done(report) => return Some(report),
        other => *errand = other,
    }
    None
}

/// # Safety
///
/// The caller is that controller, and in no step.
pub(super) unsafe fn attend(controller: &Controller) {
    let mut desk = DESK.lock();
    let visit = match core::mem::replace(&mut desk.errand, Errand::UnderWay) {
        Errand::Asked(visit) if visit.object.is_on(controller) => visit,
        other => return desk.errand = other,
    };
    drop(desk);
    let report = if visit.object.runs_on(controller) {
        // SAFETY: only this controller could drop the object, or run a step of it.
        unsafe { (visit.run)(&visit) }
    } else {
        Report { error: "the object has stopped".try_into().ok(), ..Report::new(&visit) }
    };
    let errand = &mut DESK.lock().errand;
    if matches!(errand, Errand::UnderWay) {
        *errand = Errand::Done(report);
    }
}
