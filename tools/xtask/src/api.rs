//! A listing of all that is promised to users, so that a change to it shows in review.
//!
//! It is read from the source, which keeps it the same under every compiler. That is enough because the
//! lint `unreachable_pub` leaves `pub` only on what can be reached.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use quote::{ToTokens, quote};
use syn::{Attribute, Fields, ImplItem, Item, TraitItem, Visibility};

use crate::process;
use crate::toolchain::cargo;

const FOLDER: &str = "tests/api";

pub(crate) fn run(store: bool) -> Result<()> {
    let listings = [
        ("capsa", rust("core")?),
        ("capsa-std", rust("port-std")?),
        ("capsa-freertos", rust("port-freertos")?),
        ("c", headers()?),
        ("command", command()?),
    ];
    let mut changes = String::new();
    for (name, listing) in listings {
        let file = format!("{FOLDER}/{name}.txt");
        if store {
            fs::write(&file, &listing)?;
        }
        let stored = fs::read_to_string(&file)?;
        for (sign, one, other) in [('-', &stored, &listing), ('+', &listing, &stored)] {
            let lines = one.lines().filter(|line| !other.lines().any(|it| it == *line));
            changes.extend(lines.map(|line| format!("{file}: {sign} {line}\n")));
        }
    }
    ensure!(
        changes.is_empty(),
        "{changes}the public API has changed. If that is meant, run `cargo xtask api --store`"
    );
    Ok(())
}

fn command() -> Result<String> {
    let help = |name| process::read(cargo("run").args(["-qp", "capsa-cli", "--", name, "-h"]));
    ["diagram", "trace", "monitor"].into_iter().map(help).collect()
}

/// Without comments, and with each declaration on a line.
fn headers() -> Result<String> {
    let mut listing = String::new();
    for name in ["capsa.h", "chry_blockpool.h"] {
        let text = fs::read_to_string(format!("port-freertos/include/{name}"))?;
        let code: String =
            text.split("/*").map(|it| it.split_once("*/").map_or(it, |it| it.1)).collect();
        for line in code.lines().map(str::trim).filter(|line| !line.is_empty()) {
            listing.extend([line, if line.ends_with([',', '\\']) { " " } else { "\n" }]);
        }
    }
    Ok(listing)
}

fn rust(package: &str) -> Result<String> {
    let manifest = fs::read_to_string(format!("{package}/Cargo.toml"))?;
    let features = manifest
        .lines()
        .skip_while(|line| *line != "[features]")
        .take_while(|line| !line.is_empty());
    let mut lines: BTreeSet<_> =
        features.filter_map(|it| Some(format!("feature {}", it.split_once(" = ")?.0))).collect();
    module(&Path::new(package).join("src/lib.rs"), &mut lines)?;
    Ok(lines.into_iter().map(|line| line + "\n").collect())
}

fn module(file: &Path, lines: &mut BTreeSet<String>) -> Result<()> {
    items(&syn::parse_file(&fs::read_to_string(file)?)?.items, file, lines)
}

fn items(all: &[Item], file: &Path, lines: &mut BTreeSet<String>) -> Result<()> {
    let folder = file.parent().unwrap_or(file);
    for item in all {
        let mut add = |attributes: &[Attribute],
                       visibility: &Visibility,
                       text: proc_macro2::TokenStream| {
            if matches!(visibility, Visibility::Public(_)) && !is_hidden(attributes) {
                let kept = attributes.iter().filter(|it| {
                    ["cfg", "derive", "non_exhaustive"].iter().any(|name| it.path().is_ident(name))
                });
                lines.insert(tidy(&quote!(#text #(#kept)*)));
            }
        };
        let public = Visibility::Public(Default::default());
        match item {
            Item::Mod(it)
                if is_hidden(&it.attrs)
                    || it.ident == "tests"
                    || it.ident == "shim"
                    || it.ident == "header" => {}
            Item::Mod(it) => {
                let name = &it.ident;
                add(&it.attrs, &it.vis, quote!(mod #name));
                let own = folder.join(format!("{name}.rs"));
                match &it.content {
                    Some((_, inner)) => items(inner, file, lines)?,
                    None if own.exists() => module(&own, lines)?,
                    None => module(&folder.join(format!("{name}/mod.rs")), lines)?,
                }
            }
            Item::Use(syn::ItemUse { attrs, vis, tree, .. }) => add(attrs, vis, quote!(use #tree)),
            Item::Fn(it) => add(&it.attrs, &it.vis, it.sig.to_token_stream()),
            Item::Const(syn::ItemConst { attrs, vis, ident, ty, .. }) => {
                add(attrs, vis, quote!(const #ident: #ty))
            }
            Item::Struct(syn::ItemStruct { attrs, vis, ident, generics, fields, .. }) => {
                let fields =
                    shown(fields, |visibility| matches!(visibility, Visibility::Public(_)));
                add(attrs, vis, quote!(#ident: struct #generics #fields));
            }
            Item::Enum(syn::ItemEnum { attrs, vis, ident, generics, variants, .. }) => {
                let variants = variants
                    .iter()
                    .map(|it| [it.ident.to_token_stream(), shown(&it.fields, |_| true)]);
                let variants = variants.map(|[name, fields]| quote!(#name #fields));
                add(attrs, vis, quote!(#ident: enum #generics { #(#variants),* }));
            }
            Item::Trait(it) if matches!(it.vis, Visibility::Public(_)) => {
                let syn::ItemTrait { ident, generics, supertraits, unsafety, .. } = it;
                add(&it.attrs, &public, quote!(#ident: #unsafety trait #generics: #supertraits));
                for member in &it.items {
                    match member {
                        TraitItem::Fn(syn::TraitItemFn { attrs, sig, default, .. }) => {
                            let default = default.as_ref().map(|_| quote!({ .. }));
                            add(attrs, &public, quote!(#ident: #sig #default));
                        }
                        TraitItem::Type(syn::TraitItemType {
                            attrs, ident: name, bounds, ..
                        }) => {
                            add(attrs, &public, quote!(#ident: type #name: #bounds));
                        }
                        TraitItem::Const(syn::TraitItemConst {
                            attrs, ident: name, ty, ..
                        }) => {
                            add(attrs, &public, quote!(#ident: const #name: #ty));
                        }
                        _ => {}
                    }
                }
            }
            Item::Impl(it) => {
                let (owner, generics) = (&it.self_ty, &it.generics);
                if let Some((name, ..)) = &it.trait_ {
                    add(&it.attrs, &public, quote!(#owner: impl #generics #name));
                }
                for member in &it.items {
                    match member {
                        ImplItem::Fn(syn::ImplItemFn { attrs, vis, sig, .. }) => {
                            add(attrs, vis, quote!(#owner: #sig))
                        }
                        ImplItem::Const(syn::ImplItemConst { attrs, vis, ident, ty, .. }) => {
                            add(attrs, vis, quote!(#owner: const #ident: #ty));
                        }
                        _ => {}
                    }
                }
            }
            // Exported macros, and the errors that macros declare.
            Item::Macro(it)
                if it.ident.is_none()
                    || it.attrs.iter().any(|it| it.path().is_ident("macro_export")) =>
            {
                let name = it
                    .ident
                    .as_ref()
                    .map_or_else(|| it.mac.path.to_token_stream(), |it| it.to_token_stream());
                let text = it.mac.tokens.to_string();
                let cases = text.split("=>").filter_map(|part| part.split_whitespace().next_back());
                let cases = cases
                    .filter(|word| word.starts_with(char::is_uppercase))
                    .map(|word| word.replace(|it: char| !it.is_alphanumeric(), ""));
                let cases: Vec<_> = cases.collect();
                if it.ident.is_some() || !cases.is_empty() {
                    lines.insert(format!("{name}! {}", cases.join(" ")).trim_end().to_owned());
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn shown(fields: &Fields, is_public: fn(&Visibility) -> bool) -> proc_macro2::TokenStream {
    let fields = fields.iter().filter(|it| is_public(&it.vis) && !is_hidden(&it.attrs));
    let fields: Vec<_> = fields
        .map(|syn::Field { ident, colon_token, ty, .. }| quote!(#ident #colon_token #ty))
        .collect();
    if fields.is_empty() { quote!() } else { quote!((#(#fields),*)) }
}

fn is_hidden(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|it| tidy(&it.meta) == "doc(hidden)")
}

/// Takes out the spaces that tokens are printed with.
fn tidy(tokens: &impl ToTokens) -> String {
    let tight = [
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        (" :", ":"),
        (":: ", "::"),
        (" (", "("),
        ("& ", "&"),
        ("# [", "#["),
    ];
    tight.iter().fold(tokens.to_token_stream().to_string(), |text, (loose, tight)| {
        text.replace(loose, tight)
    })
}
