//! The pattern of a trigger or a deferral. In a capsule, it can name a port.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, Pat, Path, Result, Token, parse_quote};

use crate::capsule::Structure;
use crate::pattern::{Pattern, qualify};
use crate::suggest;

/// What a pattern's names can stand for.
pub(super) struct Names<'a> {
    /// The message type, without its parameters.
    pub(super) message: Option<Path>,
    pub(super) capsule: Option<&'a Structure>,
}

impl Names<'_> {
    pub(super) fn pattern(&self, input: ParseStream) -> Result<Pattern> {
        let Some(capsule) = self.capsule else {
            return Ok(Pattern::new(
                Pat::parse_multi_with_leading_vert(input)?,
                self.message.as_ref(),
            ));
        };
        let start = input.fork();
        let mut cases = vec![case(input, capsule)?];
        while input.parse::<Option<Token![|]>>()?.is_some() {
            cases.push(case(input, capsule)?);
        }
        let mut written = TokenStream::new();
        while start.cursor() < input.cursor() {
            written.extend([start.parse::<TokenTree>()?]);
        }
        let whole = Pat::parse_multi.parse2(quote!(#(#cases)|*))?;
        Ok(Pattern {
            written: Pat::Verbatim(written),
            ..Pattern::new(whole, self.message.as_ref())
        })
    }
}

/// `port.Signal`, `port.bound` or `port.unbound`, or a plain pattern; and any of them after `name @`.
fn case(input: ParseStream, capsule: &Structure) -> Result<TokenStream> {
    if input.peek(Ident) && input.peek2(Token![@]) {
        let (name, at) = (input.parse::<Ident>()?, input.parse::<Token![@]>()?);
        return case(input, capsule).map(|inner| quote!(#name #at #inner));
    }
    if !input.peek(Ident) || !input.peek2(Token![.]) {
        return Pat::parse_single(input).map(|pattern| quote!(#pattern));
    }
    let (name, _) = (input.parse::<Ident>()?, input.parse::<Token![.]>()?);
    let Some(port) = capsule.end_ports().find(|port| port.name == name) else {
        let known: Vec<_> = capsule.end_ports().map(|port| port.name.to_string()).collect();
        let otherwise = "only a port that is no relay brings signals";
        let advice =
            suggest::nearest(&name.to_string(), known.iter().map(String::as_str), otherwise);
        return Err(Error::new(name.span(), format!("the chart has no port `{name}`; {advice}")));
    };
    let mut signal = Pat::parse_single(input)?;
    let notice = match &signal {
        Pat::Ident(word) if word.subpat.is_none() && word.ident == "bound" => Some(quote!(Bound)),
        Pat::Ident(word) if word.subpat.is_none() && word.ident == "unbound" => {
            Some(quote!(Unbound))
        }
        _ => None,
    };
    if notice.is_some() && !port.notifies {
        let message = format!("`{name}` gets no notices; add `, notify` to its declaration");
        return Err(Error::new_spanned(signal, message));
    }
    let (message, alias) = (capsule.message_type(), capsule.signals_alias(&name));
    qualify(&mut signal, &parse_quote!(#alias));
    let event = notice.unwrap_or_else(|| quote!(Signal(#signal)));
    Ok(quote!(#message::#name(_, ::capsa::__private::Event::#event)))
}
