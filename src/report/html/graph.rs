//! The components and what each refines, sees or extends, drawn from left to right.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::Page;
use crate::load::Unit;
use crate::rewrite::Escaped;
use crate::syntax::ast::ComponentKind;
use crate::verdict::Summary;

const WIDTH: usize = 150;
const HEIGHT: usize = 44;
const COLUMN: usize = WIDTH + 44;
const ROW: usize = HEIGHT + 30;
const MARGIN: usize = 4;
/// The characters of a name that fit in a box.
const NAME_LENGTH: usize = 17;

pub(super) fn write(page: &Page, out: &mut String) -> fmt::Result {
    let units = &page.run.project.units;
    let corners = corners(page);
    let Some(width) = corners.iter().map(|(x, _)| x + WIDTH + MARGIN).max() else { return Ok(()) };
    let height = corners.iter().map(|(_, y)| y + HEIGHT + MARGIN).max().unwrap_or(0);
    writeln!(out, "<figure>\n<svg width=\"{width}\" height=\"{height}\" aria-label=\"Refinement graph\">")?;
    let marker = "viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"7\" markerHeight=\"7\" orient=\"auto\"";
    writeln!(out, "<marker id=\"tip\" {marker}><path d=\"M0 0L8 4L0 8z\"/></marker>")?;
    for (unit, &(x, y)) in units.iter().zip(&corners) {
        for target in links(unit) {
            let (to_x, to_y) = corners[target];
            if units[target].component.kind() == unit.component.kind() {
                let (from_y, to_x, to_y) = (y + HEIGHT / 2, to_x + WIDTH, to_y + HEIGHT / 2);
                let bend = (x + to_x) / 2;
                writeln!(
                    out,
                    "<path class=\"edge\" d=\"M{x} {from_y}C{bend} {from_y} {bend} {to_y} {to_x} {to_y}\"/>"
                )?;
            } else {
                let (x, to_x, to_y) = (x + WIDTH / 2, to_x + WIDTH / 2, to_y + HEIGHT);
                writeln!(out, "<path class=\"edge sees\" d=\"M{x} {y}L{to_x} {to_y}\"/>")?;
            }
        }
    }
    for (index, (unit, (x, y))) in units.iter().zip(&corners).enumerate() {
        let (indexes, name) = (&page.by_component[index], unit.component.name().text.as_str());
        let short =
            name.char_indices().nth(NAME_LENGTH).map_or(name.to_owned(), |(end, _)| format!("{}…", &name[..end]));
        let summary: Summary = indexes.iter().map(|index| page.run.outcomes[*index].verdict()).collect();
        let count = if indexes.is_empty() {
            page.tally(indexes)
        } else {
            format!("{} of {} proved", summary.proved, summary.total)
        };
        let radius = if unit.component.kind() == ComponentKind::Context { HEIGHT / 2 } else { 4 };
        let middle = x + WIDTH / 2;
        write!(out, "<a href=\"#c{index}\" class=\"{}\">", page.class(indexes))?;
        write!(out, "<title>{}: {}</title>", Escaped(name), page.tally(indexes))?;
        write!(out, "<rect x=\"{x}\" y=\"{y}\" width=\"{WIDTH}\" height=\"{HEIGHT}\" rx=\"{radius}\"/>")?;
        write!(out, "<text class=\"name\" x=\"{middle}\" y=\"{}\">{}</text>", y + 19, Escaped(short))?;
        writeln!(out, "<text x=\"{middle}\" y=\"{}\">{count}</text></a>", y + 35)?;
    }
    let legend = "Contexts are round. A solid arrow is <i>refines</i> or <i>extends</i>, and a dashed one <i>sees</i>.";
    writeln!(out, "</svg>\n<figcaption>{legend}</figcaption>\n</figure>")
}

/// The units that one depends on, in a stable order.
fn links(unit: &Unit) -> Vec<usize> {
    let mut targets: Vec<usize> = unit.links.values().copied().collect();
    targets.sort_unstable();
    targets
}

/// The top left corner of each unit's box. A box stands to the right of what it refines or extends, on the same row
/// if that is free, and contexts stand above machines.
fn corners(page: &Page) -> Vec<(usize, usize)> {
    let units = &page.run.project.units;
    let mut cells: Vec<(usize, usize)> = Vec::new();
    let mut first_free: FxHashMap<(ComponentKind, usize), usize> = FxHashMap::default();
    for unit in units {
        let kind = unit.component.kind();
        let parents = links(unit).into_iter().filter(|parent| units[*parent].component.kind() == kind);
        let (column, row) =
            parents.filter_map(|parent| cells.get(parent)).max().map_or((0, 0), |cell| (cell.0 + 1, cell.1));
        let free = first_free.entry((kind, column)).or_default();
        cells.push((column, row.max(*free)));
        *free = row.max(*free) + 1;
    }
    let contexts = first_free.iter().filter(|((kind, _), _)| *kind == ComponentKind::Context);
    let context_rows = contexts.map(|(_, rows)| *rows).max().unwrap_or(0);
    let corner = |(unit, (column, row)): (&Unit, (usize, usize))| {
        let above = if unit.component.kind() == ComponentKind::Machine { context_rows } else { 0 };
        (MARGIN + column * COLUMN, MARGIN + (above + row) * ROW)
    };
    units.iter().zip(cells).map(corner).collect()
}
