//! The user's guards and actions, and the names that they can see.

use capsa_model::{Chart, Transition, Trigger};
use proc_macro2::{Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// An expression that runs `code`, which must give a `result`.
///
/// The bindings of `transition`'s pattern go before `cx` and `chart`.
pub(super) fn run(
    code: &impl ToTokens,
    result: TokenStream,
    transition: Option<&Transition>,
) -> TokenStream {
    let cx = uses(code, transition, "cx").then(|| quote!(let cx = __env.context();));
    let chart = uses(code, transition, "chart").then(|| quote!(let chart = &mut *__at;));
    quote!({ #cx #chart __capsa::act::<#result>(|| #code) })
}

/// A statement that runs an action.
pub(super) fn action(code: &impl ToTokens, transition: Option<&Transition>) -> TokenStream {
    let run = run(code, quote!(()), transition);
    quote!(#run;)
}

/// Whether any code of the chart uses `name`.
pub(super) fn chart_mentions(chart: &Chart, name: &str) -> bool {
    chart.vertices().any(|(_, vertex)| {
        vertex.entry.iter().chain(&vertex.exit).any(|action| uses(action, None, name))
            || vertex.timeouts().any(|(delay, _)| uses(delay, None, name))
            || (vertex.transitions.iter())
                .any(|it| uses(&it.guard, Some(it), name) || uses(&it.effect, Some(it), name))
    })
}

fn uses(code: &impl ToTokens, transition: Option<&Transition>, name: &str) -> bool {
    let is_bound = matches!(
        transition.map(|transition| &transition.trigger),
        Some(Trigger::Message(pattern)) if pattern.bindings.iter().any(|bound| bound == name)
    );
    !is_bound && mentions(code.to_token_stream(), name)
}

/// Whether `name` stands anywhere in the tokens, but as a field or a method.
fn mentions(tokens: TokenStream, name: &str) -> bool {
    let (mut after_dot, mut in_range) = (false, false);
    tokens.into_iter().any(|token| {
        let found = match &token {
            TokenTree::Ident(ident) => !after_dot && ident == name,
            TokenTree::Group(group) => mentions(group.stream(), name),
            _ => false,
        };
        let dot = match token {
            TokenTree::Punct(punct) if punct.as_char() == '.' => Some(punct.spacing()),
            _ => None,
        };
        after_dot = dot.is_some() && !in_range;
        in_range = dot == Some(Spacing::Joint);
        found
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_field_is_not_a_mention() {
        let mentions = |code: &str| super::mentions(code.parse().unwrap(), "cx");
        assert!(mentions("self.go([cx.now()])"));
        assert!(mentions("0..cx.count()"));
        assert!(!mentions("self.cx + point().cx + cxx"));
    }
}
