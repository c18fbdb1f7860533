//! What the rest of the C API needs of the kernel. The simulator, in `port-std/c`, has its own of this
//! file and of `controller.rs`, and shares all others that name no kernel.

use capsa::pool::RawPool;

use super::header::capsa_object_t;
use super::status::Status;
pub(super) use crate::drain_all;
pub(super) use crate::mask::masked;
use crate::{JoinError, QueueError, SpawnError};

pub(super) fn is_above_ceiling() -> bool {
    // SAFETY: any context may ask.
    unsafe { crate::shim::capsa_shim_is_above_ceiling() != 0 }
}

/// # Safety
///
/// The object is initialised.
pub(super) unsafe fn signal_name(_object: *mut capsa_object_t, _signal: u32) -> &'static str {
    #[cfg(feature = "monitor")]
    // SAFETY: that is the caller's promise.
    return unsafe { super::trace::tables::Typed::new(_object) }.signal_name(_signal);
    #[cfg(not(feature = "monitor"))]
    "a signal"
}

/// These two come before each initialisation. Only a simulator initialises storage more than once.
#[inline(always)]
pub(super) fn recycle_mark(_: &core::sync::atomic::AtomicU32) {}

#[inline(always)]
pub(super) fn recycle_pool(_: &RawPool) {}

impl From<SpawnError> for Status {
    // Inlined, its table would have a word for each case.
    #[inline(never)]
    fn from(error: SpawnError) -> Self {
        match error {
            SpawnError::AlreadyRunning | SpawnError::TaskBusy => Self::RUNNING,
            SpawnError::NoSuchPriority | SpawnError::NoSuchCore => Self::ARGUMENT,
            SpawnError::PriorityFixed | SpawnError::CoreFixed => Self::UNSUPPORTED,
            SpawnError::BadStackSize | SpawnError::BadQueueLength => Self::SIZE,
            SpawnError::OutOfMemory => Self::NO_MEMORY,
            SpawnError::InInterrupt => Self::CONTEXT,
        }
    }
}

impl From<JoinError> for Status {
    fn from(_: JoinError) -> Self {
        Self::CONTEXT
    }
}

impl From<QueueError> for Status {
    fn from(error: QueueError) -> Self {
        if error == QueueError::Null { Self::NULL } else { Self::SIZE }
    }
}
