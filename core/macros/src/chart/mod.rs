//! From a checked chart to Rust.
//!
//! Each vertex becomes a few private methods of the owner, where the user's code can see `self`.
//! A state passes a message that it does not take to its parent's method, so an inherited
//! transition exists once, however many leaves inherit it.

mod code;
mod description;
mod machine;
mod pseudostate;
mod state;
mod states;
mod transition;

use capsa_model::{Chart, Id, Kind};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub(crate) use states::option;

const IS_TRACED: bool = cfg!(feature = "trace");

pub(crate) fn generate(chart: &Chart) -> TokenStream {
    generate_for(chart, None)
}

/// What a capsule adds to its chart.
pub(crate) struct Shell {
    /// The match arms that name its messages.
    pub(crate) signals: TokenStream,
    /// Whether it needs a timeout for the notices of its ports.
    pub(crate) notifies: bool,
}

pub(crate) fn uses_context(chart: &Chart) -> bool {
    code::chart_mentions(chart, "cx")
}

pub(crate) fn generate_for(chart: &Chart, shell: Option<Shell>) -> TokenStream {
    let generator = Generator::new(chart, shell);
    let header = &chart.header;
    let (parameters, _, bounds) = header.generics.split_for_impl();
    let owner = &header.owner;

    let (states, shape) = (generator.states_enum(), generator.states_impl());
    let methods = chart.vertices().map(|(id, vertex)| match vertex.kind.is_state() {
        true => generator.state_methods(id),
        false => generator.pseudostate_methods(id),
    });
    let traits = generator.traits();
    quote! {
        #states
        const _: () = {
            use ::capsa::__private as __capsa;

            #shape
            // A capsule's `port.signal @ _` has no shorter form.
            #[allow(clippy::redundant_pattern)]
            impl #parameters #owner #bounds { #(#methods)* }
            #traits
        };
    }
}

struct Generator<'a> {
    chart: &'a Chart,
    shell: Option<Shell>,
    /// Something in it needs an active object.
    is_hosted: bool,
    /// Something asks for the state in mid-transition, so entering a composite must note it too.
    notes_composites: bool,
}

impl<'a> Generator<'a> {
    fn new(chart: &'a Chart, shell: Option<Shell>) -> Self {
        let declares = chart
            .states()
            .any(|(_, state)| !state.defers.is_empty() || state.timeouts().next().is_some());
        let has_history = chart.vertices().any(|(_, vertex)| vertex.kind.is_history());
        Self {
            chart,
            is_hosted: declares || shell.is_some() || uses_context(chart),
            notes_composites: has_history || code::chart_mentions(chart, "chart"),
            shell,
        }
    }

    /// A state's value in the enum.
    fn state(&self, id: Id) -> TokenStream {
        let (states, variant) = (&self.chart.header.states, self.chart[id].variant());
        // At the macro's own span, so that lints and errors about it never point into the chart.
        let [mut states, mut variant] = [states.clone(), variant];
        for ident in [&mut states, &mut variant] {
            ident.set_span(proc_macro2::Span::call_site());
        }
        quote!(#states::#variant)
    }

    /// The name of one of a vertex's methods, as a debugger will show it.
    fn name(&self, job: &str, id: Id) -> Ident {
        format_ident!("__{job}_{}_{}", self.chart[id].name.replace('.', "_").to_lowercase(), id.0)
    }

    /// A method that takes the owner, its position and its environment.
    fn method(&self, job: &str, id: Id, result: TokenStream, body: TokenStream) -> TokenStream {
        let (name, parameters) = (self.name(job, id), self.parameters());
        quote!(fn #name(&mut self, #parameters) -> #result { #body })
    }

    fn parameters(&self) -> TokenStream {
        let (states, message) = (&self.chart.header.states, &self.chart.header.message);
        let env = if self.is_hosted { quote!(__capsa::Host<'_, '_, #message>) } else { quote!(()) };
        quote!(__at: &mut ::capsa::chart::Position<#states>, __env: &mut #env)
    }

    /// A call of such a method, from another.
    fn call(&self, job: &str, id: Id) -> TokenStream {
        let name = self.name(job, id);
        quote!(self.#name(__at, __env))
    }

    /// A statement that tells the trace of a vertex or a transition, where there is a trace.
    fn trace(&self, motion: TokenStream, index: usize) -> Option<TokenStream> {
        let index = u16::try_from(index).unwrap_or(u16::MAX);
        IS_TRACED.then(|| quote!(__capsa::moved::<Self>(__capsa::Motion::#motion, #index);))
    }

    fn has_history(&self, id: Id) -> bool {
        self.chart.holds(id, Kind::is_history)
    }
}

#[cfg(test)]
mod tests {
    use proc_macro2::{TokenStream, TokenTree};

    fn tokens(code: TokenStream) -> usize {
        let within = |tree| match tree {
            TokenTree::Group(group) => tokens(group.stream()),
            _ => 0,
        };
        code.into_iter().map(|tree| 1 + within(tree)).sum()
    }

    /// The tokens in the code of a composite with that many leaves and transitions of its own.
    fn size(leaves: usize, inherited: usize) -> usize {
        let leaves = (0..leaves)
            .map(|n| format!("state S{n} {{ exit {{ f() }} on Next => S{}; }}", (n + 1) % leaves));
        let inherited = (0..inherited).map(|n| format!("on Go({n}) => Away {{ f() }}"));
        let body: String = leaves.chain(inherited).collect();
        let text =
            format!("A on M {{ initial => S; state Away; state S {{ initial => S0; {body} }} }}");
        tokens(super::generate(&capsa_model::read(text.parse().unwrap()).unwrap()))
    }

    #[test]
    fn an_inherited_transition_costs_the_same_whatever_the_number_of_leaves() {
        assert_eq!(size(100, 50) - size(100, 1), size(2, 50) - size(2, 1));
    }
}
