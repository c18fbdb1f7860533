//! The stored figures. They stand once, in the manual: each in the last cell of its id's row.

use std::fs;

use anyhow::{Context, Result, ensure};

const PAGE: &str = "docs/performance.md";
const TOLERANCE: f64 = 1.03;

/// The row of an id, up to its last cell, and what that cell holds.
fn row<'a>(page: &'a str, id: &str) -> Result<(&'a str, &'a str)> {
    let line = page.lines().find(|line| line.starts_with(&format!("| `{id}` |")));
    let cells = line.and_then(|line| line.strip_suffix(" |")?.rsplit_once("| "));
    cells.with_context(|| format!("{PAGE} has no row for {id}"))
}

pub(super) fn write(figures: &[(&str, f64)]) -> Result<()> {
    let mut page = fs::read_to_string(PAGE)?;
    for (id, figure) in figures {
        let (start, old) = row(&page, id)?;
        page = page.replace(&format!("{start}| {old} |"), &format!("{start}| {figure} |"));
    }
    Ok(fs::write(PAGE, page)?)
}

pub(super) fn check(figures: &[(&str, f64)]) -> Result<()> {
    compare(&fs::read_to_string(PAGE)?, figures)
}

fn compare(page: &str, figures: &[(&str, f64)]) -> Result<()> {
    let mut worse = Vec::new();
    for (id, figure) in figures {
        let stored: f64 = row(page, id)?.1.parse()?;
        worse.extend(
            (*figure > stored * TOLERANCE).then(|| format!("{id} from {stored} to {figure}")),
        );
    }
    ensure!(
        worse.is_empty(),
        "these have grown by more than 3%: {}. If that is meant, run `cargo xtask bench --store`",
        worse.join(", ")
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_figure_may_grow_by_three_in_a_hundred() {
        let holds = |id, figure| super::compare("| `a` | 7 words | 100 |", &[(id, figure)]).is_ok();
        assert!(holds("a", 103.0) && holds("a", 50.0));
        assert!(!holds("a", 103.1) && !holds("b", 1.0));
    }
}
