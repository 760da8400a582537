// SPDX-License-Identifier: GPL-2.0

//! The speed table as a bar chart.

use super::speed::{Run, FIGURES};
use check_capture::waveform::{
    draw::{document, label, line, BLUE, INK, RED},
    in_ms,
};
use svg::node::element::{Group, Rectangle};

const LEFT: f64 = 310.0;
const TOP: f64 = 80.0;
const COLUMN: f64 = 250.0;
const PITCH: f64 = 20.0;
/// The length of a bar for the shortest legal time.
const LEGAL: f64 = 130.0;

pub fn draw(runs: &[Run]) -> String {
    let bottom = TOP + runs.len() as f64 * PITCH;
    let mut chart = Group::new()
        .add(
            label(
                "Time taken, against the shortest that the datasheet allows",
                12.0,
                24.0,
                INK,
            )
            .set("font-size", 16)
            .set("font-weight", "bold"),
        )
        .add(label(
            "The line is the shortest legal time. A driver in red breaks a limit on that panel.",
            12.0,
            43.0,
            INK,
        ));
    for (column, (name, from, to)) in FIGURES.into_iter().enumerate() {
        let left = LEFT + column as f64 * COLUMN;
        chart = chart.add(label(name, left, TOP - 10.0, INK).set("font-weight", "bold"));
        for (row, run) in runs.iter().enumerate() {
            let (top, (longest, legal)) = (TOP + row as f64 * PITCH, run.figure(from, to));
            let colour = if run.outcome.report.broken().is_empty() {
                BLUE
            } else {
                RED
            };
            let length = LEGAL * longest as f64 / legal as f64;
            let shown = length.min(1.25 * LEGAL);
            let text = format!(
                "{}{:.1} ms",
                if shown < length { "… " } else { "" },
                in_ms(longest)
            );
            chart = chart
                .add(
                    Rectangle::new()
                        .set("x", left)
                        .set("y", top)
                        .set("width", shown)
                        .set("height", PITCH - 6.0)
                        .set("fill", colour),
                )
                .add(label(&text, left + shown.max(LEGAL) + 5.0, top + 11.0, INK));
            if column == 0 {
                chart = chart
                    .add(label(run.panel.limits.name, 12.0, top + 11.0, INK))
                    .add(label(&run.driver_name(), 105.0, top + 11.0, colour));
            }
        }
        chart = chart.add(line((left + LEGAL, TOP - 4.0), (left + LEGAL, bottom), INK));
    }
    document(chart, LEFT + 3.0 * COLUMN, bottom + 10.0)
}
