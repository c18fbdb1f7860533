//! The macros of Capsa. The crate `capsa` exports and documents them.

mod capsule;
mod chart;

use proc_macro::TokenStream;

#[expect(missing_docs, reason = "`capsa` has the documentation, where its example can run")]
#[proc_macro]
pub fn statechart(input: TokenStream) -> TokenStream {
    match capsa_model::read(input.into()) {
        Ok(chart) => chart::generate(&chart).into(),
        Err(error) => error.into_compile_error().into(),
    }
}

#[expect(missing_docs, reason = "as above")]
#[proc_macro]
pub fn capsule(input: TokenStream) -> TokenStream {
    match capsa_model::capsule::read(input.into()) {
        Ok(capsule) => capsule::generate(&capsule).into(),
        Err(error) => error.into_compile_error().into(),
    }
}
