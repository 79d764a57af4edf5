//! Line and scatter plots as SVG.

mod axis;

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

use self::axis::Axis;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];
const FONT: &str = "sans-serif";
const SIZE: (u32, u32) = (880, 500);
const LEGEND_ROW: u32 = 22;
/// The width over the height of what the axes enclose.
const ASPECT: f64 = 1.92;

#[derive(Clone, Debug, Default)]
pub struct Plot {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// Points that are not above zero are left out of a logarithmic plot.
    pub log_y: bool,
    pub log_x: bool,
    /// Fitted to the points if none is given. Points beyond it are drawn at its edge.
    pub y_range: Option<Range<f64>>,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Debug, Default)]
pub struct Curve {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    /// Draws a dot on each point.
    pub markers: bool,
    /// The low and high end of each point's confidence interval, or nothing.
    pub intervals: Vec<(f64, f64)>,
}

impl Curve {
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().collect(),
            ..Self::default()
        }
    }
}

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;

/// The unit for a spectrum's frequencies, and the sample rate in it.
pub(crate) fn frequency_unit(sample_rate_hz: Option<f64>, fft_size: usize) -> (&'static str, f64) {
    match sample_rate_hz {
        Some(rate) if rate >= 4e6 => ("MHz", rate / 1e6),
        Some(rate) if rate >= 4e3 => ("kHz", rate / 1e3),
        Some(rate) => ("Hz", rate),
        None => ("bins", fft_size as f64),
    }
}

impl Plot {
    /// Curves of decibels from their peaks, against frequency in this unit.
    pub(crate) fn spectrum(title: String, unit: &str, curves: Vec<Curve>) -> Self {
        let points = curves.iter().flat_map(|curve| &curve.points);
        let lowest = points.map(|(_, db)| *db).fold(-10.0, f64::min).max(-120.0);
        Self {
            title,
            x_label: format!("frequency ({unit})"),
            y_label: "power density (dB from the peak)".into(),
            y_range: Some((lowest / 10.0).floor() * 10.0..5.0),
            curves,
            ..Self::default()
        }
    }

    pub fn svg(&self) -> Result<String> {
        self.render(false)
    }

    /// The points alone, large where a curve has markers. A `y_range` sets the scale of both axes.
    pub fn scatter_svg(&self) -> Result<String> {
        self.render(true)
    }

    fn render(&self, is_scatter: bool) -> Result<String> {
        let mut svg = String::new();
        let (columns, rows) = self.legend_grid();
        let size = (SIZE.0, SIZE.1 + LEGEND_ROW * rows + 8);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let (chart, legend) = page.split_vertically(SIZE.1);
        self.draw(&chart, is_scatter)?;
        self.draw_legend(&legend, columns)?;
        page.present()?;
        drop((page, chart, legend));
        Ok(svg)
    }

    fn draw(&self, area: &Area, is_scatter: bool) -> Result<()> {
        let (xs, ys): (Vec<_>, Vec<_>) = self.drawn().unzip();
        let x_axis = match self.y_range.as_ref().filter(|_| is_scatter) {
            Some(range) => Axis::over(ASPECT * range.start..ASPECT * range.end, false),
            None => Axis::fitted(&xs, if is_scatter { 0.05 } else { 0.0 }, self.log_x),
        };
        let y_axis = match self.y_range.clone() {
            Some(range) => Axis::over(range, self.log_y),
            None => Axis::fitted(&ys, 0.05, self.log_y),
        };
        let inside = |y| y_axis.clamp(y);
        let mut chart = ChartBuilder::on(area)
            .caption(printable(&self.title), (FONT, 22))
            .margin(14)
            .margin_right(28)
            .x_label_area_size(46)
            .y_label_area_size(72)
            .build_cartesian_2d(x_axis.clone(), y_axis.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(BLACK.mix(0.15))
            .light_line_style(BLACK.mix(0.05))
            .label_style((FONT, 16))
            .x_desc(printable(&self.x_label))
            .y_desc(printable(&self.y_label))
            .x_label_formatter(&|x| x_axis.label(*x))
            .y_label_formatter(&|y| y_axis.label(*y))
            .draw()?;
        for (curve, colour) in self.curves.iter().zip(COLOURS.iter().cycle()) {
            let points = curve.points.iter().filter(|point| self.can_draw(point));
            let points: Vec<_> = points.map(|&(x, y)| (x, inside(y))).collect();
            if is_scatter {
                let size = if curve.markers { 6 } else { 2 };
                let dot =
                    |&(x, y): &(f64, f64)| Circle::new((x_axis.clamp(x), y), size, colour.filled());
                chart.draw_series(points.iter().map(dot))?;
                continue;
            }
            let dot = |point: &(f64, f64)| Circle::new(*point, 3, colour.filled());
            chart.draw_series(points.iter().filter(|_| curve.markers).map(dot))?;
            chart.draw_series([PathElement::new(points, colour.stroke_width(2))])?;
            let bars = curve.points.iter().zip(&curve.intervals);
            let bars = bars.filter(|(point, _)| self.can_draw(point));
            chart.draw_series(bars.map(|(&(x, _), &(low, high))| {
                PathElement::new([(x, inside(low)), (x, inside(high))], colour)
            }))?;
        }
        Ok(())
    }

    /// The legend lies below the chart, where it hides no curve.
    fn draw_legend(&self, area: &Area, columns: u32) -> Result<()> {
        let named = self.curves.iter().zip(COLOURS.iter().cycle());
        for (index, (curve, colour)) in (0..).zip(named) {
            let x = (86 + index % columns * (SIZE.0 - 100) / columns) as i32;
            let y = (index / columns * LEGEND_ROW) as i32;
            let swatch = [(x, y + 6), (x + 24, y + 6)];
            area.draw(&PathElement::new(swatch, colour.stroke_width(3)))?;
            area.draw(&Text::new(printable(&curve.name), (x + 30, y), (FONT, 16)))?;
        }
        Ok(())
    }

    fn legend_grid(&self) -> (u32, u32) {
        let lengths = self.curves.iter().map(|curve| curve.name.chars().count());
        let width = 50 + 7 * lengths.max().unwrap_or(0) as u32;
        let columns = ((SIZE.0 - 100) / width).max(1);
        (columns, (self.curves.len() as u32).div_ceil(columns))
    }

    fn can_draw(&self, &(x, y): &(f64, f64)) -> bool {
        x.is_finite() && y.is_finite() && (x > 0.0 || !self.log_x) && (y > 0.0 || !self.log_y)
    }

    fn drawn(&self) -> impl Iterator<Item = (f64, f64)> {
        let points = self.curves.iter().flat_map(|curve| &curve.points);
        points.copied().filter(|point| self.can_draw(point))
    }
}

/// XML has no way to hold control characters. The backend escapes the rest.
fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}',
        " ",
    )
}
