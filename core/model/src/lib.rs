//! Reads and checks statecharts and capsules, for Capsa's macros and tools. It is no part of Capsa's API.
//!
//! The stages are `parse`, which makes a tree; `flatten`, which spells out submachines and resolves
//! names; and `check`. A [`Chart`] has passed them all.

pub mod capsule;
mod chart;
mod check;
mod flatten;
mod label;
mod parse;
mod path;
mod pattern;
mod suggest;

pub use chart::{Chart, Header, Id, Kind, Target, Transition, Trigger, Vertex};
pub use label::text;
pub use path::Path;
pub use pattern::Pattern;

/// How deep states can nest.
const MAX_DEPTH: usize = 32;
/// Submachines multiply, so a short text could otherwise stand for an endless build.
const MAX_VERTICES: usize = 10_000;

/// Reads what stands between the braces of `statechart!`.
///
/// # Errors
///
/// Gives the faults that the first stage to find any has found, each at its token.
pub fn read(tokens: proc_macro2::TokenStream) -> syn::Result<Chart> {
    read_in(tokens, None)
}

/// The chart of a capsule can name its ports.
fn read_in(
    tokens: proc_macro2::TokenStream,
    capsule: Option<&capsule::Structure>,
) -> syn::Result<Chart> {
    let mut chart = flatten::flatten(parse::parse(tokens, capsule)?)?;
    check::check(&mut chart)?;
    Ok(chart)
}

/// Fails with all of `errors`, if there are any. Copies of a submachine repeat theirs, and the
/// compiler merges those.
fn report(errors: impl IntoIterator<Item = syn::Error>) -> syn::Result<()> {
    let all = errors.into_iter().reduce(|mut all, error| {
        all.combine(error);
        all
    });
    all.map_or(Ok(()), Err)
}
