//! Controllers that C defines, each with its task.

use core::ptr;

use super::argument::{Argument, In, Out};
use super::header::{self, capsa_controller_stats_t, capsa_controller_t, capsa_task_config_t};
use super::queue_task::QueueWorker;
use super::slot::{Slot, Stored};
use super::status::{Flags, Status};
use crate::shim::{CAPSA_SHIM_ANY_CORE, capsa_shim_request};

pub(super) struct Whole {
    pub(super) controller: capsa::Controller,
    pub(super) task: QueueWorker,
}

impl Stored for Whole {
    const LETTER: u8 = b'C';
    type Opaque = capsa_controller_t;
}

pub(super) type Storage = &'static Slot<Whole>;

/// It borrows the name, and its storage is static and handed over.
impl Argument for capsa_shim_request {
    type Raw = *const capsa_task_config_t;

    #[inline(always)]
    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        // SAFETY: that is the caller's promise.
        let In(config) = unsafe { In::from_c(raw) }?;
        Ok(Self {
            body: None,
            argument: ptr::null_mut(),
            name: config.name.cast(),
            // The shim stops at the terminator.
            name_bytes: if config.name.is_null() { 0 } else { usize::MAX },
            storage: config.stack,
            storage_bytes: config.stack_bytes,
            priority: config.priority,
            // C counts cores from one, so that zero is any.
            core: config.core.wrapping_add(CAPSA_SHIM_ANY_CORE),
        })
    }
}

export! {
    fn capsa_controller_init(it: Storage) {
        it.init(|| Ok(const { Whole { controller: capsa::Controller::new(), task: QueueWorker::new() } })).map(drop)
    }

    fn capsa_controller_spawn(it: Storage, request: capsa_shim_request) {
        let Whole { controller, task: QueueWorker { worker, .. } } = it.get()?;
        // SAFETY: the request is an argument.
        Ok(unsafe { worker.spawn(controller, request) }?)
    }

    fn capsa_controller_stop(it: Storage) {
        it.get().map(|whole| whole.controller.stop())
    }

    fn capsa_controller_join(it: Storage) {
        Ok(it.get()?.task.worker.join()?)
    }

    fn capsa_controller_now(it: Storage, result: Out<u64>) {
        result.write(it.get()?.controller.now().ok_or(Status::CONTEXT)?.as_nanos() / 1000);
        Ok(())
    }

    fn capsa_controller_stats(it: Storage, result: Out<capsa_controller_stats_t>, flags: u32) {
        let clears = Flags::new(flags, header::CAPSA_CLEAR)?.has(header::CAPSA_CLEAR);
        let whole = it.get()?;
        #[cfg(feature = "stats")]
        let stats = if clears { whole.controller.take_stats() } else { whole.controller.stats() };
        #[cfg(feature = "stats")]
        let (dispatches, sleeps) = (stats.dispatches, stats.sleeps);
        #[cfg(not(feature = "stats"))]
        let (dispatches, sleeps) = if clears { Err(Status::UNSUPPORTED) } else { Ok((0, 0)) }?;
        let stack_headroom = whole.task.worker.stack_headroom().unwrap_or(usize::MAX);
        result.write(capsa_controller_stats_t { stack_headroom, dispatches, sleeps });
        Ok(())
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_stop_all() {
    crate::stop_all();
}
declared!(capsa_stop_all);
