//! Controllers, which here have no task.

use std::ffi::CStr;
use std::ptr;

use capsa::{Controller, Duration};

use crate::argument::{Argument, In, Out};
use crate::header::{self, capsa_controller_stats_t, capsa_controller_t, capsa_task_config_t};
use crate::simulation::simulator;
use crate::slot::{Slot, Stored};
use crate::status::{Flags, Status, ensure};

pub(crate) struct Whole {
    pub(crate) controller: Controller,
}

impl Stored for Whole {
    const LETTER: u8 = b'C';
    type Opaque = capsa_controller_t;
}

pub(crate) type Storage = &'static Slot<Whole>;

export! {
    fn capsa_controller_init(it: Storage) {
        it.init(|| Ok(Whole { controller: Controller::new() })).map(drop)
    }

    fn capsa_controller_spawn(it: Storage, task: In<capsa_task_config_t>) {
        let (controller, name) = (&it.get()?.controller, task.0.name);
        // SAFETY: a name is null or a terminated string.
        let name = if name.is_null() { c"" } else { unsafe { CStr::from_ptr(name) } };
        simulator().spawn(controller, &name.to_string_lossy()).or(Err(Status::RUNNING))
    }

    fn capsa_controller_stop(it: Storage) {
        it.get().map(|whole| whole.controller.stop())
    }

    fn capsa_controller_join(it: Storage) {
        let (controller, simulator) = (&it.get()?.controller, simulator());
        ensure(!simulator.is_in_step_of(|own| ptr::eq(own, controller)), Status::CONTEXT)?;
        // On a kernel it would wait for ever. A test had better fail.
        let a_year = Duration::from_secs(365 * 24 * 3600);
        ensure(simulator.run_until(a_year, || !simulator.runs(controller))?, Status::TIMEOUT)
    }

    fn capsa_controller_now(it: Storage, result: Out<u64>) {
        ensure(simulator().runs(&it.get()?.controller), Status::CONTEXT)?;
        result.write(simulator().now().as_nanos() / 1000);
        Ok(())
    }

    fn capsa_controller_stats(it: Storage, result: Out<capsa_controller_stats_t>, flags: u32) {
        let controller = &it.get()?.controller;
        let stats = match Flags::new(flags, header::CAPSA_CLEAR)?.has(header::CAPSA_CLEAR) {
            true => controller.take_stats(),
            false => controller.stats(),
        };
        let (dispatches, sleeps) = (stats.dispatches, stats.sleeps);
        result.write(capsa_controller_stats_t { stack_headroom: usize::MAX, dispatches, sleeps });
        Ok(())
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_stop_all() {
    simulator().request_stop();
}
declared!(capsa_stop_all);
