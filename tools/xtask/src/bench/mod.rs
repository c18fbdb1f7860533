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
    ("pool_typed", Some(32.0)),
    ("pool_checked_c", Some(80.0)),
    ("pool_split", Some(24.0)),
    ("chart_flat", Some(30.0)),
    ("statig_flat", None),
    ("chart_deep", Some(55.0)),
    ("statig_deep", None),
    ("chart_bubble", Some(20.0)),
    ("statig_bubble", None),
    ("chart_regions", Some(70.0)),
    ("c_chart_flat", Some(40.0)),
    ("c_chart_deep", Some(70.0)),
    ("shared_round_trip", Some(195.0)),
    ("embassy_round_trip", None),
    ("tasks_round_trip", Some(635.0)),
    ("tasks_round_trip_stock", Some(820.0)),
    ("tasks_round_trip_pooled", Some(720.0)),
    ("bare_queue_round_trip", None),
    ("bare_notification_round_trip", None),
    ("kernel_queue_round_trip", None),
    ("port_shared_round_trip", Some(255.0)),
    ("post_shared_round_trip", None),
    ("port_tasks_round_trip", None),
    ("post_tasks_round_trip", None),
    ("interrupt_to_handler", Some(275.0)),
    ("publish_four", Some(2350.0)),
    ("timer_arm_cancel", Some(105.0)),
    ("timer_arm_cancel_100", Some(105.0)),
    ("timer_steps_100", Some(450.0)),
    ("timer_tick_100", Some(0.0)),
    ("trace_record", Some(130.0)),
    ("trace_record_crash", None),
    ("longest_masked", Some(100.0)),
    ("flash_bytes", Some(4400.0)),
    ("flash_minimal_bytes", Some(2400.0)),
    ("flash_unused_link_bytes", Some(2400.0)),
    ("flash_link_bytes", None),
    ("flash_embassy_bytes", None),
    ("flash_c_bytes", Some(6144.0)),
    ("flash_chart_bytes", Some(1900.0)),
    ("flash_fast_chart_bytes", None),
    ("flash_c_chart_bytes", None),
    ("flash_statig_bytes", None),
    ("ram_object_bytes", Some(48.0)),
    ("ram_timer_bytes", Some(48.0)),
    ("ram_task_bytes", None),
    ("ram_link_bytes", None),
    ("ram_outbox_bytes", None),
    ("ram_inbox_bytes", None),
];

/// The least that each ratio on Linux may be.
const RATIOS: [(&str, f64); 3] =
    [("host_same_thread_ratio", 4.0), ("host_stream_ratio", 0.7), ("host_round_trip_ratio", 3.0)];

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
    let mut figures = Map::new();
    let say = |line: String| (!options.json).then(|| println!("{line}"));
    let mut note = |id: &str, figure: f64, bar: Option<f64>, is_met: bool| {
        let bar = bar.map(|bar| bar.to_string()).unwrap_or_default();
        say(format!("{id:<32}{figure:>10}{bar:>10}{}", if is_met { "" } else { "  missed" }));
        figures.insert(id.to_owned(), figure.into());
    };

    say("Bytes, or executed instructions on an emulated Cortex-M4; not cycles.\n".into());
    say(format!("{:<32}{:>10}{:>10}", "", "measured", "required"));
    let exact = measure_exact(filter, |id, figure, bar| note(id, figure, bar, meets(figure, bar)))?;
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
    // A ratio varies with the machine's load, so a miss there is only marked.
    check_bars(&exact)
}

fn meets(figure: f64, bar: Option<f64>) -> bool {
    bar.is_none_or(|bar| figure <= bar)
}

fn check_bars(figures: &[(&str, f64)]) -> Result<()> {
    let bar = |id: &str| EXACT.iter().find(|row| row.0 == id)?.1;
    let missed = figures.iter().filter(|(id, figure)| !meets(*figure, bar(id)));
    let missed = Vec::from_iter(missed.map(|(id, _)| *id));
    ensure!(missed.is_empty(), "these miss the required figure: {}", missed.join(", "));
    Ok(())
}

/// Holds the exact figures to those that are stored, and to their bars.
pub(crate) fn test() -> Result<()> {
    let figures = measure_exact("", |_, _, _| {})?;
    stored::check(&figures)?;
    check_bars(&figures)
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
            "trace_record" | "trace_record_crash" => {
                count(&Build { features: "trace", ..firmware }.run()?, id)?
            }
            "longest_masked" => trail::longest_masked(&program, id)?,
            "interrupt_to_handler" => {
                trail::between(&program, id, "bench_interrupt", "bench_action")?
            }
            "ram_link_bytes" => flash::storage("link", "LINK")?,
            "ram_outbox_bytes" => flash::storage("link", "OUTBOX")?,
            "ram_inbox_bytes" => flash::storage("link", "INBOX")?,
            "flash_bytes" => flash::measure("")?,
            _ => match id.strip_prefix("flash_").and_then(|id| id.strip_suffix("_bytes")) {
                Some(feature) => flash::measure(feature)?,
                None => count(&program, id)?,
            },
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

#[cfg(test)]
mod tests {
    use super::check_bars;

    #[test]
    fn a_figure_above_its_bar_is_an_error_that_names_it() {
        assert!(check_bars(&[("timer_tick_100", 0.0), ("statig_deep", 1e9)]).is_ok());
        let error = check_bars(&[("pool_typed", 1.0), ("timer_tick_100", 0.1)]).unwrap_err();
        assert_eq!(error.to_string(), "these miss the required figure: timer_tick_100");
    }
}
