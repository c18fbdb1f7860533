//! The macros of Capsa. The crate `capsa` exports and documents them.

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
