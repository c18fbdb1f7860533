//! The models with one lock for everything, as where interrupts are masked.

#![cfg(loom)]

mod models;
mod platform;
mod rig;

capsa::bind_platform!(platform::Loom<true>);
