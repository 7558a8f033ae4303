//! Nested dissection: an order of elimination that keeps a Cholesky factor sparse.
//!
//! Separators are fronts of a breadth-first search, after George and Liu, "An automatic nested dissection algorithm
//! for irregular finite element problems" (1978). On a surface they hold about `√n` unknowns.

use super::sparse::JaggedArray;

/// So few unknowns are eliminated as one dense block.
const LEAF: usize = 32;

/// The unknowns of the halves are eliminated first, and then those that separate them.
pub struct Dissection {
    pub separator: Vec<u32>,
    pub halves: Option<Box<[Dissection; 2]>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Near,
    Far,
    Separator,
}

impl Dissection {
    /// `graph` lists the neighbours of each vertex, and `unknowns` says what each vertex stands for.
    pub fn new(graph: &JaggedArray<u32>, unknowns: Vec<u32>) -> Self {
        if unknowns.len() <= LEAF {
            return Self { separator: unknowns, halves: None };
        }
        let places = bisect(graph);
        let members = |place: Place| (0..graph.len()).filter(|&vertex| places[vertex] == place).collect::<Vec<_>>();
        let named = |vertices: &[usize]| vertices.iter().map(|&vertex| unknowns[vertex]).collect();
        let half = |place: Place| {
            let vertices = members(place);
            Self::new(&subgraph(graph, &vertices), named(&vertices))
        };
        let halves = rayon::join(|| half(Place::Near), || half(Place::Far));
        Self { separator: named(&members(Place::Separator)), halves: Some(Box::new(halves.into())) }
    }

    /// Appends the unknowns in their order of elimination.
    pub fn list(&self, order: &mut Vec<u32>) {
        self.halves.iter().flat_map(|halves| halves.iter()).for_each(|half| half.list(order));
        order.extend(&self.separator);
    }
}

/// Splits the vertices by their distance from one end of the graph.
fn bisect(graph: &JaggedArray<u32>) -> Vec<Place> {
    // The hub of a large fan would bring all of its rim into the front, so it joins the separator itself.
    let is_hub: Vec<bool> = (0..graph.len()).map(|vertex| graph.get(vertex).len() > 64 + graph.len().isqrt()).collect();
    let end = breadth_first(graph, 0, is_hub.clone()).last().copied().unwrap_or(0);
    let order = breadth_first(graph, end, is_hub);
    let (near, far) = order.split_at(order.len() / 2);
    let mut places = vec![Place::Separator; graph.len()];
    near.iter().for_each(|&vertex| places[vertex] = Place::Near);
    for &vertex in far {
        if graph.get(vertex).iter().all(|&other| places[other as usize] != Place::Near) {
            places[vertex] = Place::Far;
        }
    }
    places
}

/// The vertices that are not yet `seen`, by their distance from `start`, and then the other components likewise.
fn breadth_first(graph: &JaggedArray<u32>, start: usize, mut seen: Vec<bool>) -> Vec<usize> {
    let (mut order, mut next) = (Vec::with_capacity(graph.len()), 0);
    let mut reach = |vertex: usize, order: &mut Vec<usize>| {
        if !std::mem::replace(&mut seen[vertex], true) {
            order.push(vertex);
        }
    };
    for seed in std::iter::once(start).chain(0..graph.len()) {
        reach(seed, &mut order);
        while let Some(&vertex) = order.get(next) {
            graph.get(vertex).iter().for_each(|&other| reach(other as usize, &mut order));
            next += 1;
        }
    }
    order
}

fn subgraph(graph: &JaggedArray<u32>, vertices: &[usize]) -> JaggedArray<u32> {
    let (mut numbers, mut subgraph) = (vec![None; graph.len()], JaggedArray::new());
    vertices.iter().zip(0u32..).for_each(|(&vertex, number)| numbers[vertex] = Some(number));
    for &vertex in vertices {
        subgraph.push(graph.get(vertex).iter().filter_map(|&other| numbers[other as usize]));
    }
    subgraph
}
