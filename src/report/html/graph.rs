//! The components and what each refines, sees or extends, drawn from left to right.

use std::fmt::{self, Write};

use super::Page;
use super::layout::{Arrow, HEIGHT, Layout, Point, lay_out};
use crate::emit::Escaped;
use crate::load::Unit;
use crate::syntax::ast::ComponentKind;
use crate::verdict::Summary;

const MARGIN: f64 = 4.0;
/// A box has room for a count of obligations at least, and for so many characters at most.
const NAME_LENGTHS: (usize, usize) = (13, 28);
const CHARACTER_WIDTH: f64 = 8.5;
/// A wide figure shrinks to this share of its size before it scrolls.
const LEAST_SCALE: f64 = 0.7;
/// The weights of arrows: a chain of refinements should be a straight row.
const SEES: i32 = 1;
const BUILDS_ON: i32 = 8;

/// A figure for each folder, since no name reaches out of one.
pub(super) fn write(page: &Page, out: &mut String) -> fmt::Result {
    let (project, mut first) = (&page.run.project, 0);
    let folder = |unit: &Unit| {
        std::path::Path::new(&project.sources.get(page.run.file_at(unit.component.name().span)).name).parent()
    };
    for units in project.units.chunk_by(|a, b| folder(a) == folder(b)) {
        let arrows = arrows(units, first);
        let longest = units.iter().map(|unit| unit.component.name().text.as_str().chars().count()).max().unwrap_or(0);
        let width = (longest.clamp(NAME_LENGTHS.0, NAME_LENGTHS.1) + 3) as f64 * CHARACTER_WIDTH;
        match lay_out(units.len(), width, &arrows) {
            Some(layout) => draw(page, first, &arrows, &layout, out)?,
            None => writeln!(
                out,
                "<p><small>The graph of {} components is too large, and is not drawn.</small></p>",
                units.len()
            )?,
        }
        first += units.len();
    }
    let legend = "Contexts are round. A solid arrow is <i>refines</i> or <i>extends</i>, and a dashed one <i>sees</i>.";
    if first > 0 { writeln!(out, "<p><small>{legend}</small></p>") } else { Ok(()) }
}

/// What the units depend on, counted from the first of them, in a stable order.
fn arrows(units: &[Unit], first: usize) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    for (from, unit) in units.iter().enumerate() {
        for to in unit.links.values().filter_map(|target| target.checked_sub(first)).filter(|to| *to < from) {
            let weight = if units[to].component.kind() == unit.component.kind() { BUILDS_ON } else { SEES };
            arrows.push(Arrow { from, to, weight });
        }
    }
    arrows.sort_by_key(|arrow| (arrow.from, arrow.to));
    arrows.dedup_by_key(|arrow| (arrow.from, arrow.to));
    arrows
}

fn draw(page: &Page, first: usize, arrows: &[Arrow], layout: &Layout, out: &mut String) -> fmt::Result {
    let half = (layout.width / 2.0, HEIGHT / 2.0);
    let corners = |&(x, y): &Point| [(x - half.0, y - half.1), (x + half.0, y + half.1)];
    let points: Vec<Point> = layout.centres.iter().flat_map(corners).chain(layout.routes.concat()).collect();
    let extent = |axis: fn(&Point) -> f64| {
        let least = points.iter().map(axis).fold(f64::INFINITY, f64::min) - MARGIN;
        (least, points.iter().map(axis).fold(least, f64::max) + MARGIN - least)
    };
    let ((left, width), (top, height)) = (extent(|point| point.0), extent(|point| point.1));
    let size = format!("width=\"{width}\" viewBox=\"{left} {top} {width} {height}\"");
    let size = format!("{size} style=\"min-width:{:.0}px\"", width * LEAST_SCALE);
    writeln!(out, "<figure>\n<svg {size} aria-label=\"Refinement graph\">")?;
    if !out.contains("<marker id") {
        let marker = "viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"7\" markerHeight=\"7\" orient=\"auto\"";
        writeln!(out, "<marker id=\"tip\" {marker}><path d=\"M0 0L8 4L0 8z\"/></marker>")?;
    }
    for (arrow, route) in arrows.iter().zip(&layout.routes) {
        let class = if arrow.weight == SEES { "edge sees" } else { "edge" };
        write!(out, "<path class=\"{class}\" d=\"M{} {}", route[0].0, route[0].1)?;
        for (&(x, y), &(to_x, to_y)) in route.iter().zip(&route[1..]) {
            let bend = (x + to_x) / 2.0;
            write!(out, "C{bend} {y} {bend} {to_y} {to_x} {to_y}")?;
        }
        writeln!(out, "\"/>")?;
    }
    (first..).zip(&layout.centres).try_for_each(|(unit, centre)| draw_box(page, unit, *centre, layout.width, out))?;
    writeln!(out, "</svg>\n</figure>")
}

fn draw_box(page: &Page, unit: usize, (x, y): Point, width: f64, out: &mut String) -> fmt::Result {
    let (indexes, component) = (&page.by_component[unit], &page.run.project.units[unit].component);
    let name = component.name().text.as_str();
    let summary: Summary = indexes.iter().map(|index| page.run.outcomes[*index].verdict()).collect();
    let count = if indexes.is_empty() {
        page.standing(unit)
    } else {
        format!("{} of {} proved", summary.proved, summary.total)
    };
    let radius = if component.kind() == ComponentKind::Context { HEIGHT / 2.0 } else { 4.0 };
    let (left, top) = (x - width / 2.0, y - HEIGHT / 2.0);
    write!(out, "<a href=\"#c{unit}\" class=\"{}\">", page.class(indexes))?;
    write!(out, "<title>{}: {}</title>", Escaped(name), page.standing(unit))?;
    write!(out, "<rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{HEIGHT}\" rx=\"{radius}\"/>")?;
    write!(out, "<text class=\"name\" x=\"{x}\" y=\"{}\">{}</text>", top + 19.0, Escaped(shortened(name)))?;
    writeln!(out, "<text x=\"{x}\" y=\"{}\">{count}</text></a>", top + 35.0)
}

/// The names of one project tend to differ at their ends, so a long one loses its middle.
fn shortened(name: &str) -> String {
    let (characters, half) = (Vec::from_iter(name.chars()), NAME_LENGTHS.1 / 2);
    if characters.len() <= NAME_LENGTHS.1 {
        return name.into();
    }
    characters[..half].iter().chain(&['…']).chain(&characters[characters.len() - half..]).collect()
}
