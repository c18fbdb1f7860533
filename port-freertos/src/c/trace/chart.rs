//! C's charts. A chart's tables become a [`Description`] in its `storage`, when that is first needed.

use core::slice;

use capsa::__private::{Motion, moved_in};
use capsa::chart::{Description, Kind, Transition, Vertex};

use super::header::{self, capsa_chart_info_t, capsa_word_t};
use super::tables::text;
use crate::c::argument::table;
use crate::c::slot::{Slot, Stored};

impl Stored for Description {
    const LETTER: u8 = b'H';
    type Opaque = [capsa_word_t; 8];
}

// As `CAPSA_CHART_STORAGE` has them.
const _: () = {
    const WORD: usize = size_of::<capsa_word_t>();
    assert!(size_of::<Slot<Description>>() <= 8 * WORD);
    assert!(size_of::<Vertex>() <= 3 * WORD && align_of::<Vertex>() == WORD);
    assert!(size_of::<Transition>() <= 4 * WORD && align_of::<Transition>() == WORD);
};

fn kind(number: u16) -> Kind {
    const { assert!(header::CAPSA_VERTEX_STATE == Kind::State as i32) };
    match number.into() {
        header::CAPSA_VERTEX_FINAL => Kind::Final,
        header::CAPSA_VERTEX_JUNCTION => Kind::Junction,
        header::CAPSA_VERTEX_CHOICE => Kind::Choice,
        header::CAPSA_VERTEX_SHALLOW_HISTORY => Kind::ShallowHistory,
        header::CAPSA_VERTEX_DEEP_HISTORY => Kind::DeepHistory,
        header::CAPSA_VERTEX_ENTRY_POINT => Kind::EntryPoint,
        header::CAPSA_VERTEX_EXIT_POINT => Kind::ExitPoint,
        header::CAPSA_VERTEX_REGION => Kind::Region,
        header::CAPSA_VERTEX_FORK => Kind::Fork,
        header::CAPSA_VERTEX_JOIN => Kind::Join,
        header::CAPSA_VERTEX_TERMINATE => Kind::Terminate,
        _ => Kind::State,
    }
}

/// # Safety
///
/// `place` is aligned room for them all, which the caller hands over for ever.
unsafe fn fill<T>(place: *mut T, items: impl ExactSizeIterator<Item = T>) -> &'static [T] {
    let count = items.len();
    for (index, item) in items.enumerate() {
        // SAFETY: that is the caller's promise.
        unsafe { place.wrapping_add(index).write(item) };
    }
    // SAFETY: they have just been written.
    unsafe { slice::from_raw_parts(place, count) }
}

/// Returns `None` if it has no storage, or another task is filling that in just now.
///
/// # Safety
///
/// `chart` is null or as the header says.
pub(super) unsafe fn description(chart: *const capsa_chart_info_t) -> Option<&'static Description> {
    // SAFETY: that is the caller's promise.
    let chart = unsafe { chart.as_ref() }?;
    // SAFETY: the storage is static, large enough, and began as zeros.
    let slot = unsafe { chart.storage.cast::<Slot<Description>>().as_ref() }?;
    #[expect(clippy::multiple_unsafe_ops_per_block, reason = "one argument covers them")]
    // SAFETY: the tables and their strings are as the header says. Only the one caller that wins the
    // slot gets here, and the rest of the storage has space for both tables.
    let make = || unsafe {
        let vertices = table(chart.vertices, chart.vertex_count.into()).iter();
        let transitions = table(chart.transitions, chart.transition_count.into()).iter();
        let first = chart.storage.wrapping_add(8);
        let second = first.wrapping_add(3 * vertices.len());
        let vertices = vertices.map(|it| Vertex::new(text(it.name), kind(it.kind), it.parent));
        let transitions = transitions.map(|it| {
            let target = Some(it.target).filter(|it| i32::from(*it) != header::CAPSA_NO_TARGET);
            Transition::new(it.source, target, text(it.label))
        });
        let (vertices, transitions) =
            (fill(first.cast(), vertices), fill(second.cast(), transitions));
        Ok(Description::new(text(chart.name), vertices, transitions))
    };
    slot.get().or_else(|_| slot.init(make)).ok()
}

macro_rules! motions {
    ($($name:ident => $motion:ident,)+) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(chart: *const capsa_chart_info_t, index: u16) {
            // SAFETY: the caller keeps to the header.
            if let Some(chart) = unsafe { description(chart) } {
                moved_in(chart, Motion::$motion, index);
            }
        }
        declared!($name);
    )+};
}

motions! {
    capsa_trace_entry => Entry,
    capsa_trace_exit => Exit,
    capsa_trace_transition => Transition,
}
