//! Where the boxes and arrows of the graph go. Dagre puts boxes in columns, and keeps a lane in each for every passing arrow.

use dagre::graph::Graph;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

pub(super) const WIDTH: f64 = 150.0;
pub(super) const HEIGHT: f64 = 44.0;
/// The time of a layout grows with about the cube of this.
pub(super) const MOST_BOXES: usize = 80;

pub(super) type Point = (f64, f64);

/// From a box to an earlier one. A heavier arrow is kept shorter and straighter.
pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub weight: i32,
}

pub(super) struct Layout {
    pub centres: Vec<Point>,
    /// For each arrow, from right to left: its start, both ends of its lane through each column between, and its end.
    /// So it leaves a lane only between columns, where there is no box.
    pub routes: Vec<Vec<Point>>,
}

pub(super) fn lay_out(boxes: usize, arrows: &[Arrow]) -> Option<Layout> {
    if boxes > MOST_BOXES {
        return None;
    }
    let mut graph: Graph<NodeLabel, EdgeLabel> = Graph::new();
    let name = |index: usize| format!("n{index:03}");
    for index in 0..boxes {
        graph.set_node(name(index), Some(NodeLabel { width: WIDTH, height: HEIGHT, ..NodeLabel::default() }));
    }
    for Arrow { from, to, weight } in arrows {
        graph.set_edge(name(*to), name(*from), Some(EdgeLabel { weight: *weight, ..EdgeLabel::default() }), None);
    }
    let (nodesep, edgesep, ranksep) = (18.0, 8.0, 56.0);
    let options = LayoutOptions { rankdir: RankDir::LR, nodesep, edgesep, ranksep, ..LayoutOptions::default() };
    dagre::layout(&mut graph, Some(options));

    let centre = |index: usize| graph.node(&name(index)).and_then(|node| node.x.zip(node.y));
    let centres: Vec<Point> = (0..boxes).map(centre).collect::<Option<_>>()?;
    let route = |arrow: &Arrow| {
        let (start, end) = (centres[arrow.from], centres[arrow.to]);
        let points = &graph.edge(&name(arrow.to), &name(arrow.from), None)?.points;
        // Dagre's points are in a column and between two by turns.
        let lanes = points.get(1..points.len().checked_sub(1)?)?.iter().skip(1).step_by(2).rev();
        let lanes = lanes.flat_map(|lane| [(lane.x + WIDTH / 2.0, lane.y), (lane.x - WIDTH / 2.0, lane.y)]);
        Some(
            [(start.0 - WIDTH / 2.0, start.1)].into_iter().chain(lanes).chain([(end.0 + WIDTH / 2.0, end.1)]).collect(),
        )
    };
    let routes = arrows.iter().map(route).collect::<Option<_>>()?;
    Some(Layout { centres, routes })
}
