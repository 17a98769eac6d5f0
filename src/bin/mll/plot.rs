//! `mll plot`

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use plotters::prelude::*;

use crate::common::name_of;
use crate::output::{Exit, Failure, Output};
use crate::sweep::record::{self, Record};

/// After Okabe and Ito, for readers with any kind of colour vision.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The results of sweeps, in JSON Lines or CSV
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// What to plot against the size
    #[arg(long, value_enum, default_value = "cpu")]
    cost: Cost,
    /// Write the SVG image to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Cost {
    Cpu,
    Wall,
    Memory,
    Instances,
}

impl Cost {
    fn of(self, record: &Record) -> Option<f64> {
        let cost = match self {
            Self::Cpu => record.cpu_seconds.unwrap_or(record.wall_seconds),
            Self::Wall => record.wall_seconds,
            Self::Memory => record.peak_memory_bytes? as f64 / f64::from(1 << 20),
            Self::Instances => record.instances? as f64,
        };
        Some(cost).filter(|cost| (1e-12..1e15).contains(cost))
    }

    fn axis(self) -> &'static str {
        match self {
            Self::Cpu => "CPU time in seconds",
            Self::Wall => "wall time in seconds",
            Self::Memory => "peak memory in MiB",
            Self::Instances => "instances",
        }
    }
}

/// Sizes with their costs.
type Points = Vec<(f64, f64)>;

struct Line {
    name: String,
    /// The median over the seeds.
    decided: Points,
    stopped: Points,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let mut records = Vec::new();
    for path in &args.files {
        if args
            .output
            .as_ref()
            .and_then(|output| output.canonicalize().ok())
            .is_some_and(|output| path.canonicalize().is_ok_and(|input| input == output))
        {
            return Err(Failure::Usage(format!(
                "the plot would overwrite the results in {}",
                path.display()
            )));
        }
        let bytes = std::fs::read(path)
            .map_err(|cause| Failure::Io { action: format!("read {}", path.display()), cause })?;
        records.extend(record::read(path, &bytes)?.0);
    }
    let (title, lines) = lines(&records, args.cost);
    if lines.is_empty() {
        return Err(Failure::Usage(format!("there is no point with its {}", args.cost.axis())));
    }
    let image = draw(&title, &lines, args.cost)
        .map_err(|cause| Failure::Usage(format!("cannot draw the plot: {cause}")))?;
    out.save(args.output.as_deref(), &image).map(|()| Exit::Yes)
}

/// A line for each method, and for each value of whatever else varies. The rest is the title.
fn lines(records: &[Record], cost: Cost) -> (String, Vec<Line>) {
    let facets = |one: &Record| {
        let family = one.family.map_or("files".to_owned(), name_of);
        let k = if family == "lookahead" && one.size == Some(one.k) {
            "size".to_owned()
        } else {
            one.k.to_string()
        };
        [family, format!("k = {k}"), name_of(one.class), format!("threads: {}", one.threads)]
    };
    let varies =
        [0, 1, 2, 3].map(|at| records.iter().any(|one| facets(one)[at] != facets(&records[0])[at]));
    let named = |one: &Record, varying| {
        facets(one)
            .into_iter()
            .zip(varies)
            .filter(move |&(_, varies)| varies == varying)
            .map(|(text, _)| text)
    };
    // A point that was decided under higher limits is no longer stopped.
    let decided: BTreeSet<String> =
        records.iter().filter(|one| one.is_decided()).map(Record::point).collect();
    let mut costs = BTreeMap::<String, BTreeMap<(usize, bool), Vec<f64>>>::new();
    for one in records.iter().filter(|one| one.is_decided() || !decided.contains(&one.point())) {
        if let Some((size, cost)) = one.size.or(one.grammar_size).zip(cost.of(one)) {
            let name = Vec::from_iter([name_of(one.method)].into_iter().chain(named(one, true)))
                .join(", ");
            costs.entry(name).or_default().entry((size, one.is_decided())).or_default().push(cost);
        }
    }
    let line = |(name, mut sizes): (String, BTreeMap<(usize, bool), Vec<f64>>)| {
        sizes.values_mut().for_each(|costs| costs.sort_by(f64::total_cmp));
        let [stopped, decided] = [false, true].map(|wanted| {
            sizes
                .iter()
                .filter(|((_, is_decided), _)| *is_decided == wanted)
                .map(|((size, _), costs)| (*size as f64, costs[costs.len() / 2]))
                .collect()
        });
        Line { name, decided, stopped }
    };
    (
        Vec::from_iter(records.iter().take(1).flat_map(|first| named(first, false))).join(", "),
        costs.into_iter().map(line).collect(),
    )
}

/// The slope of the least-squares line, and the sum of the squares that are left.
fn regression(points: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    let mean = |of: &dyn Fn((f64, f64)) -> f64| {
        points.clone().map(of).sum::<f64>() / points.clone().count() as f64
    };
    let (x0, y0) = (mean(&|(x, _)| x), mean(&|(_, y)| y));
    let slope = mean(&|(x, y)| (x - x0) * (y - y0)) / mean(&|(x, _)| (x - x0).powi(2));
    (slope, mean(&|(x, y)| (y - y0 - slope * (x - x0)).powi(2)))
}

/// The exponential or the power that fits better. Only the larger half counts, where fixed costs
/// matter least.
fn growth(points: &[(f64, f64)]) -> Option<String> {
    let upper = &points[(points.len() / 2).min(points.len().checked_sub(3)?)..];
    let (rate, exponential_error) = regression(upper.iter().map(|&(size, cost)| (size, cost.ln())));
    let (degree, power_error) =
        regression(upper.iter().map(|&(size, cost)| (size.ln(), cost.ln())));
    // Over a short range the two are hard to tell apart, but no family has a high degree.
    let is_power = power_error < exponential_error && degree < 6.0 || rate < 0.01;
    Some(if is_power {
        format!("grows as size^{degree:.1}")
    } else {
        format!("grows as {:.2}^size", rate.exp())
    })
}

fn draw(title: &str, lines: &[Line], cost: Cost) -> Result<String, Box<dyn std::error::Error>> {
    let all = || lines.iter().flat_map(|line| line.decided.iter().chain(&line.stopped));
    let ends = |of: fn(&(f64, f64)) -> f64| {
        (all().map(of).fold(f64::MAX, f64::min), all().map(of).fold(f64::MIN, f64::max))
    };
    let ((left, right), (low, high)) = (ends(|point| point.0), ends(|point| point.1));
    let (margin, mut image) = (((right - left) / 40.0).max(0.5), String::new());
    let legend_height = 20 * (lines.len() as u32 + 1);
    {
        let area =
            SVGBackend::with_string(&mut image, (760, 460 + legend_height)).into_drawing_area();
        area.fill(&WHITE)?;
        let ((plot, legend), font) = (area.split_vertically(450), ("sans-serif", 16).into_font());
        let mut builder = ChartBuilder::on(&plot);
        builder
            .caption(title, ("sans-serif", 22))
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(76);
        let decades = 10_f64.powf(low.log10().floor())
            ..10_f64.powf((high.log10().floor() + 1.0).max(low.log10().floor() + 2.0)) * 1.01;
        let mut chart =
            builder.build_cartesian_2d(left - margin..right + margin, decades.log_scale())?;
        let (whole, short) = (
            |size: &f64| if size.fract() == 0.0 { format!("{size}") } else { String::new() },
            |cost: &f64| format!("{}", *cost as f32),
        );
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("size").y_desc(cost.axis()).x_label_formatter(&whole).y_label_formatter(&short);
        mesh.label_style(font.clone())
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.12))
            .draw()?;
        let colours = COLOURS
            .map(|colour| colour.to_rgba())
            .into_iter()
            .chain((0..).map(|at| Palette99::pick(at).to_rgba()));
        for ((line, colour), y) in lines.iter().zip(colours).zip((10..).step_by(20)) {
            chart.draw_series(
                LineSeries::new(line.decided.iter().copied(), colour.filled().stroke_width(2))
                    .point_size(3),
            )?;
            chart.draw_series(
                line.stopped.iter().map(|&point| Cross::new(point, 5, colour.stroke_width(2))),
            )?;
            let text = growth(&line.decided)
                .map_or(line.name.clone(), |growth| format!("{}: {growth}", line.name));
            legend.draw(&PathElement::new([(92, y), (116, y)], colour.stroke_width(3)))?;
            legend.draw(&Text::new(text, (126, y - 6), font.clone()))?;
        }
        if lines.iter().any(|line| !line.stopped.is_empty()) {
            let y = legend_height as i32 - 10;
            legend.draw(&Cross::new((104, y), 5, BLACK.stroke_width(2)))?;
            legend.draw(&Text::new("stopped at a limit", (126, y - 6), font))?;
        }
        area.present()?;
    }
    Ok(image)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_tells_an_exponential_from_a_power() {
        let fit = |cost: fn(f64) -> f64| {
            growth(&Vec::from_iter((1..=16).map(f64::from).map(|size| (size, 0.5 + cost(size)))))
        };
        assert_eq!(fit(|size| 3_f64.powf(size)).unwrap(), "grows as 3.00^size");
        assert_eq!(fit(|size| 7.0 * size * size).unwrap(), "grows as size^2.0");
        assert_eq!(growth(&[(1.0, 1.0), (2.0, 2.0)]), None);
    }
}
