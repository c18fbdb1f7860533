//! `capsa diagram`.

mod graphviz;
mod mermaid;
mod plantuml;
mod read;

use std::fmt::{self, Write as _};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::chart::Chart;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(crate) enum Format {
    /// Several diagrams come as Markdown, each in a block of its own
    #[default]
    Mermaid,
    /// For `plantuml`
    Plantuml,
    /// For `dot`
    Graphviz,
}

enum Drawing {
    Chart(Chart),
    Structure(Structure),
}

/// What a capsule is made of.
struct Structure {
    name: String,
    /// Its own ports and its parts.
    nodes: Vec<Node>,
    /// The two nodes of each connector, and the ports of those that are parts.
    connectors: Vec<([usize; 2], String)>,
}

struct Node {
    title: String,
    detail: String,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Port,
    FixedPart,
    /// An optional or a plug-in part.
    OpenPart,
}

impl Drawing {
    fn name(&self) -> &str {
        match self {
            Self::Chart(chart) => &chart.name,
            Self::Structure(structure) => &structure.name,
        }
    }

    fn write(&self, format: Format, out: &mut String) -> fmt::Result {
        match (format, self) {
            (Format::Mermaid, Self::Chart(it)) => mermaid::chart(it, out),
            (Format::Mermaid, Self::Structure(it)) => mermaid::structure(it, out),
            (Format::Plantuml, Self::Chart(it)) => plantuml::chart(it, out),
            (Format::Plantuml, Self::Structure(it)) => plantuml::structure(it, out),
            (Format::Graphviz, Self::Chart(it)) => graphviz::chart(it, out),
            (Format::Graphviz, Self::Structure(it)) => graphviz::structure(it, out),
        }
    }
}

pub(crate) fn run(file: &Path, format: Format, only: Option<&str>) -> Result<()> {
    let all = read::drawings(file)?;
    ensure!(!all.is_empty(), "{} has no `statechart!` or `capsule!`", file.display());
    let chosen: Vec<_> =
        all.iter().filter(|it| only.is_none_or(|name| it.name() == name)).collect();
    let mut names: Vec<_> = all.iter().map(Drawing::name).collect();
    names.dedup();
    ensure!(
        !chosen.is_empty(),
        "{} has no `{}`; it has `{}`",
        file.display(),
        only.unwrap_or_default(),
        names.join("`, `")
    );

    let is_fenced = matches!(format, Format::Mermaid) && chosen.len() > 1;
    let (open, close) = if is_fenced { ("```mermaid\n", "```\n") } else { ("", "") };
    let mut out = String::new();
    for drawing in chosen {
        write!(out, "{}{open}", if out.is_empty() { "" } else { "\n" })?;
        drawing.write(format, &mut out)?;
        out += close;
    }
    Ok(io::stdout().write_all(out.as_bytes())?)
}

/// What follows an arrow in Mermaid and PlantUML.
fn label(escaped: impl fmt::Display) -> String {
    Some(escaped.to_string())
        .filter(|text| !text.is_empty())
        .map_or(String::new(), |text| format!(" : {text}"))
}
