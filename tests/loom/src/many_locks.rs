//! The models with a lock for each cell, as on threads.

#![cfg(loom)]

mod models;
mod platform;
mod rig;

capsa::bind_platform!(platform::Loom<false>);
