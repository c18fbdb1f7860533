//! Each model lists every way in which it may end. A controller runs on its first thread.

mod batch;
mod life;
mod shared;
mod split;
mod timer;
mod waiting;
mod wake_up;
