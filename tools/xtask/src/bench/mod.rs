//! Running the benchmarks, and holding them to their bars and to their stored figures.

mod flash;
mod stored;
mod trail;

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value};

use crate::board::Board;
use crate::process;
use crate::program::{Build, Program};
use crate::toolchain::cargo;

/// The figures that are exact, in the order in which they are printed, and the most that each may be.
const EXACT: &[(&str, Option<f64>)] = &[
    ("pool_typed", Some(39.0)),
    ("pool_checked_c", Some(80.0)),
    ("pool_split", Some(36.0)),
    ("chart_flat", Some(30.0)),
    ("statig_flat", None),
    ("chart_deep", Some(60.0)),
    ("statig_deep", None),
    ("chart_bubble", Some(24.0)),
    ("statig_bubble", None),
    ("shared_round_trip", Some(240.0)),
    ("tasks_round_trip", Some(800.0)),
    ("tasks_round_trip_stock", Some(1050.0)),
    ("tasks_round_trip_pooled", Some(900.0)),
    ("bare_queue_round_trip", None),
    ("bare_notification_round_trip", None),
    ("kernel_queue_round_trip", None),
    ("port_shared_round_trip", None),
    ("post_shared_round_trip", None),
    ("port_tasks_round_trip", None),
    ("post_tasks_round_trip", None),
    ("interrupt_to_handler", None),
    ("publish_four", Some(2380.0)),
    ("timer_arm_cancel", Some(110.0)),
    ("timer_arm_cancel_100", Some(250.0)),
    ("timer_steps_100", None),
    ("timer_tick_100", Some(0.0)),
    ("trace_record", None),
    ("longest_masked", Some(100.0)),
    ("flash_bytes", Some(4096.0)),
    ("flash_chart_bytes", None),
    ("flash_statig_bytes", None),
    ("ram_object_bytes", Some(48.0)),
    ("ram_timer_bytes", Some(48.0)),
    ("ram_task_bytes", None),
];

/// The least that each ratio on Linux may be.
const RATIOS: [(&str, f64); 3] =
    [("host_same_thread_ratio", 3.0), ("host_stream_ratio", 0.7), ("host_round_trip_ratio", 0.9)];

/// What to measure, and what to do with it.
#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print one JSON object, from id to number
    #[arg(long)]
    json: bool,
    /// Write the exact figures to docs/performance.md, which the tests hold them to
    #[arg(long)]
    store: bool,
    /// Measure only the rows whose ids contain this
    filter: Option<String>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let filter = options.filter.as_deref().unwrap_or_default();
    let (mut figures, mut missed) = (Map::new(), Vec::new());
    let say = |line: String| (!options.json).then(|| println!("{line}"));
    let mut note = |id: &str, figure: f64, bar: Option<f64>, is_met: bool| {
        let bar = bar.map(|bar| bar.to_string()).unwrap_or_default();
        say(format!("{id:<32}{figure:>10}{bar:>10}{}", if is_met { "" } else { "  missed" }));
        figures.insert(id.to_owned(), figure.into());
        missed.extend((!is_met).then(|| id.to_owned()));
    };

    say("Bytes, or executed instructions on an emulated Cortex-M4; not cycles.\n".into());
    say(format!("{:<32}{:>10}{:>10}", "", "measured", "required"));
    let exact = measure_exact(filter, |id, figure, bar| {
        note(id, figure, bar, bar.is_none_or(|bar| figure <= bar));
    })?;
    if options.store {
        stored::write(&exact)?;
    }
    if "host".contains(filter) {
        say("\nMedians on this machine. A ratio is the peer's time over Capsa's.\n".into());
        for line in process::read(cargo("run").args(["-qrp", "bench-host"]))?.lines() {
            let (id, figure) = line.split_once(' ').context("a line has no figure")?;
            let figure = (figure.parse::<f64>()? * 100.0).round() / 100.0;
            let bar = RATIOS.iter().find(|ratio| ratio.0 == id).map(|ratio| ratio.1);
            note(id, figure, bar, bar.is_none_or(|bar| figure >= bar));
        }
    }
    ensure!(!figures.is_empty(), "no row has `{filter}` in its id");
    if options.json {
        println!("{:#}", Value::Object(figures));
    }
    if !missed.is_empty() {
        eprintln!("these miss the required figure: {}", missed.join(", "));
    }
    Ok(())
}

/// Holds the exact figures to those that are stored.
pub(crate) fn test() -> Result<()> {
    stored::check(&measure_exact("", |_, _, _| {})?)
}

fn measure_exact(
    filter: &str,
    mut each: impl FnMut(&str, f64, Option<f64>),
) -> Result<Vec<(&'static str, f64)>> {
    let firmware = Build::new("bench", Board::Mps2);
    let program = firmware.run()?;
    let rows = EXACT.iter().filter(|(id, _)| id.contains(filter));
    rows.map(|&(id, bar)| {
        let figure = match id {
            "tasks_round_trip_stock" => {
                count(&Build { variant: "one-notification", ..firmware }.run()?, id)?
            }
            "trace_record" => count(&Build { features: "trace", ..firmware }.run()?, id)?,
            "longest_masked" => trail::longest_masked(&program, id)?,
            "interrupt_to_handler" => {
                trail::between(&program, id, "bench_interrupt", "bench_action")?
            }
            "flash_bytes" => flash::measure("")?,
            "flash_chart_bytes" => flash::measure("chart")?,
            "flash_statig_bytes" => flash::measure("statig")?,
            _ => count(&program, id)?,
        };
        each(id, figure, bar);
        Ok((id, figure))
    })
    .collect()
}

/// The firmware prints what it has counted, and for how many operations.
fn count(program: &Program, id: &str) -> Result<f64> {
    let (end, output) = program.capture(id, Duration::from_secs(120))?;
    ensure!(end.is_success(), "{output}{id} {end}");
    let (total, operations) =
        output.trim().split_once('/').with_context(|| format!("{id} printed {output}"))?;
    Ok((total.parse::<f64>()? / operations.parse::<f64>()? * 10.0).round() / 10.0)
}
