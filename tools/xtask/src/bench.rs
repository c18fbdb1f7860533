//! Running the benchmarks, and holding them to their bars.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value};

use crate::board::Board;
use crate::program::{Build, Program};

/// Each row's id, and the most instructions that it may take. A baseline has no bar.
const ROWS: &[(&str, Option<f64>)] = &[
    ("pool_typed", Some(39.0)),
    ("pool_split", Some(36.0)),
    ("chart_flat", Some(30.0)),
    ("chart_deep", Some(60.0)),
    ("chart_bubble", Some(24.0)),
    ("shared_round_trip", Some(240.0)),
    ("tasks_round_trip", Some(800.0)),
    ("port_round_trip", None),
    ("statig_flat", None),
    ("statig_deep", None),
    ("statig_bubble", None),
    ("bare_queue_round_trip", None),
    ("bare_notification_round_trip", None),
];

pub(crate) fn run(json: bool) -> Result<()> {
    let program = Build::new("bench", Board::Mps2).run()?;
    let mut figures = Map::new();
    let mut missed = Vec::new();
    if !json {
        println!("Executed instructions per operation on an emulated Cortex-M4; not cycles.\n");
        println!("{:<32}{:>10}{:>10}", "", "measured", "required");
    }
    for &(id, bar) in ROWS {
        let figure = measure(&program, id)?;
        if !json {
            println!(
                "{id:<32}{figure:>10}{:>10}",
                bar.map(|bar| bar.to_string()).unwrap_or_default()
            );
        }
        missed.extend(bar.is_some_and(|bar| figure > bar).then_some(id));
        figures.insert(id.to_owned(), figure.into());
    }
    if json {
        println!("{:#}", Value::Object(figures));
    }
    ensure!(missed.is_empty(), "above the required figure: {}", missed.join(", "));
    Ok(())
}

/// The firmware prints how many instructions it counted, and for how many operations.
fn measure(program: &Program, id: &str) -> Result<f64> {
    let (end, output) = program.capture(id, Duration::from_secs(120))?;
    ensure!(end.is_success(), "{output}{id} {end}");
    let (instructions, operations) =
        output.trim().split_once('/').with_context(|| format!("{id} printed {output}"))?;
    let figure = instructions.parse::<f64>()? / operations.parse::<f64>()?;
    Ok((figure * 10.0).round() / 10.0)
}
