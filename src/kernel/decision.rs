//! Turns the patterns of a match into a decision graph, for coverage checks and for code.
//!
//! After Maranget, "Compiling pattern matching to good decision trees" (2008), with rows kept as
//! lists of tests, and equal subproblems sharing one node. For `('a, _): 0, (_, 'b): 1`:
//!
//! ```text
//! rows   0: [.0 is 'a]     graph   test .0 { 'a: row 0,
//!        1: [.1 is 'b]                       _: test .1 { 'b: row 1, _: missing } }
//! ```
//!
//! Some matches have only huge graphs, so building one has a budget and can give up.

use super::types::{Type, Types};
use super::{Local, Pattern};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A part of the subject.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place(u32);
entity_impl!(Place);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Path {
    Subject,
    Payload(Place, u32),
    Field(Place, u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);
entity_impl!(NodeId);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Row(usize),
    Missing,
    /// There is a `default` only if the cases leave out a variant that has values.
    Test {
        place: Place,
        cases: Vec<(u32, NodeId)>,
        default: Option<NodeId>,
    },
}

/// A list of tests, each of which asks that a place hold a variant. Equal lists have one id.
type Tests = Option<u32>;
type Matrix = Vec<(usize, Tests)>;

pub struct Decisions<'a> {
    types: &'a Types,
    pub places: PrimaryMap<Place, (Path, Type)>,
    place_ids: FxHashMap<Path, Place>,
    /// For each row.
    pub bindings: Vec<Vec<(Local, Place)>>,
    /// The rows that some value matches.
    rows: Matrix,
    links: Vec<(Place, u32, Tests)>,
    link_ids: FxHashMap<(Place, u32, Tests), u32>,
    /// A node comes after its children.
    pub nodes: PrimaryMap<NodeId, Node>,
    node_ids: FxHashMap<Node, NodeId>,
}

struct Search {
    /// Whether the first matching row must be found, or any will do.
    ordered: bool,
    steps_left: usize,
    solved: FxHashMap<Matrix, NodeId>,
}

impl<'a> Decisions<'a> {
    pub fn new<'p>(
        types: &'a Types,
        subject: Type,
        rows: impl Iterator<Item = &'p Pattern>,
    ) -> Self {
        let mut this = Self {
            types,
            places: PrimaryMap::new(),
            place_ids: FxHashMap::default(),
            bindings: Vec::new(),
            rows: Vec::new(),
            links: Vec::new(),
            link_ids: FxHashMap::default(),
            nodes: PrimaryMap::new(),
            node_ids: FxHashMap::default(),
        };
        let root = this.place(Path::Subject, subject);
        for (row, pattern) in rows.enumerate() {
            let mut tests = Vec::new();
            this.bindings.push(Vec::new());
            if this.flatten(pattern, root, &mut tests) {
                let tests = this.prepend(tests, None);
                this.rows.push((row, tests));
            }
        }
        this
    }

    /// The graph that tests no place twice, if it is not too costly to build.
    pub fn graph(&mut self) -> Option<NodeId> {
        self.search(true, 4_000_000)
    }

    /// A graph that finds some matching row, not the first. It is much easier to build.
    pub fn coverage_graph(&mut self) -> Option<NodeId> {
        self.search(false, 40_000_000)
    }

    /// `graph`, unless that would be much more code than trying the rows in turn.
    pub fn graph_for_code(&mut self) -> NodeId {
        let tests: usize = self.rows.iter().map(|(_, tests)| self.each(*tests).count()).sum();
        let graph = self.graph().filter(|_| self.nodes.len() <= 100 + 8 * tests);
        graph.unwrap_or_else(|| self.row_by_row())
    }

    fn row_by_row(&mut self) -> NodeId {
        let mut otherwise = self.node(Node::Missing);
        for (row, tests) in self.rows.clone().into_iter().rev() {
            let mut next = self.node(Node::Row(row));
            for (place, variant, _) in self.each(tests).collect::<Vec<_>>().into_iter().rev() {
                let cases = vec![(variant, next)];
                next = self.node(Node::Test { place, cases, default: Some(otherwise) });
            }
            otherwise = next;
        }
        otherwise
    }

    /// How many edges lead to each node from `root`, which counts as having one.
    pub fn uses(&self, root: NodeId) -> SecondaryMap<NodeId, usize> {
        let mut uses = SecondaryMap::new();
        uses[root] = 1;
        for (id, node) in self.nodes.iter().rev() {
            if let (Node::Test { cases, default, .. }, 1..) = (node, uses[id]) {
                cases.iter().map(|(_, next)| next).chain(default).for_each(|&next| uses[next] += 1);
            }
        }
        uses
    }

    /// Rows that match some value, but never first.
    pub fn unreachable_rows(&self, root: NodeId) -> impl Iterator<Item = usize> {
        let uses = self.uses(root);
        let is_reached =
            move |row| self.node_ids.get(&Node::Row(row)).is_some_and(|&id| uses[id] > 0);
        self.rows.iter().map(|&(row, _)| row).filter(move |&row| !is_reached(row))
    }

    /// Values that no row matches, if there are any. `root` must not be from `graph_for_code`.
    pub fn missed(&self, root: NodeId) -> Option<Pattern> {
        let mut can_miss: SecondaryMap<NodeId, bool> = SecondaryMap::new();
        for (id, node) in &self.nodes {
            can_miss[id] = match node {
                Node::Row(_) => false,
                Node::Missing => true,
                Node::Test { cases, default, .. } => {
                    cases.iter().map(|(_, next)| next).chain(default).any(|&next| can_miss[next])
                }
            };
        }
        let subject = self.place_ids[&Path::Subject];
        if !can_miss[root] || !self.types.has_values(self.places[subject].1) {
            return None;
        }
        let mut chosen = FxHashMap::default();
        let mut at = root;
        while let Node::Test { place, cases, default } = &self.nodes[at] {
            let other = self.variant_left_out(*place, cases).zip(*default);
            let (variant, next) = other.iter().chain(cases).find(|(_, next)| can_miss[*next])?;
            chosen.insert(*place, *variant);
            at = *next;
        }
        Some(self.describe(Path::Subject, self.places[subject].1, &chosen))
    }

    fn describe(&self, path: Path, ty: Type, chosen: &FxHashMap<Place, u32>) -> Pattern {
        match self.place_ids.get(&path) {
            Some(&place) if self.types.is_tuple(ty) => {
                let fields = (0..).zip(self.types.fields(ty, 0));
                let field = |(index, &ty)| self.describe(Path::Field(place, index), ty, chosen);
                Pattern::Tuple(fields.map(field).collect())
            }
            Some(&place) if let Some(&variant) = chosen.get(&place) => {
                let payload = self.types.payload(ty, variant);
                let payload = self.describe(Path::Payload(place, variant), payload, chosen);
                Pattern::Inject(variant, Box::new(payload))
            }
            _ => Pattern::Wildcard,
        }
    }

    /// Lists a pattern's tests, outer ones first. Tells whether any value can pass them.
    fn flatten(&mut self, pattern: &Pattern, place: Place, tests: &mut Vec<(Place, u32)>) -> bool {
        let (types, ty) = (self.types, self.places[place].1);
        types.has_values(ty)
            && match pattern {
                Pattern::Wildcard => true,
                Pattern::Bind(local) => {
                    self.bindings.last_mut().expect("a row").push((*local, place));
                    true
                }
                Pattern::Tuple(fields) => (0..).zip(fields).all(|(index, field)| {
                    let inner =
                        self.place(Path::Field(place, index), types.fields(ty, 0)[index as usize]);
                    self.flatten(field, inner, tests)
                }),
                Pattern::Inject(variant, payload) => {
                    tests.push((place, *variant));
                    let inner =
                        self.place(Path::Payload(place, *variant), types.payload(ty, *variant));
                    self.flatten(payload, inner, tests)
                }
            }
    }

    fn search(&mut self, ordered: bool, spare_steps: usize) -> Option<NodeId> {
        let steps_left = spare_steps + 64 * self.links.len();
        let mut search = Search { ordered, steps_left, solved: FxHashMap::default() };
        self.decide(self.rows.clone(), &mut search)
    }

    fn decide(&mut self, mut matrix: Matrix, search: &mut Search) -> Option<NodeId> {
        // Nothing after a row that cannot fail matters.
        if let Some(certain) = matrix.iter().position(|(_, tests)| tests.is_none()) {
            matrix.truncate(certain + 1);
        }
        let leader = match search.ordered {
            true => matrix.first(),
            false => matrix.iter().min_by_key(|(_, tests)| self.each(*tests).count()),
        };
        let place = match leader {
            None => return Some(self.node(Node::Missing)),
            Some(&(row, None)) => return Some(self.node(Node::Row(row))),
            Some(&(_, Some(link))) => self.links[link as usize].0,
        };
        if let Some(&node) = search.solved.get(&matrix) {
            return Some(node);
        }

        let mut by_variant: BTreeMap<u32, Matrix> = BTreeMap::new();
        let mut indifferent = Matrix::new();
        for &(row, tests) in &matrix {
            let before: Vec<_> = self.each(tests).take_while(|test| test.0 != place).collect();
            search.steps_left = search.steps_left.checked_sub(1 + before.len())?;
            let found = self.each(before.last().map_or(tests, |test| test.2)).next();
            match found {
                Some((_, variant, after)) => {
                    let others =
                        self.prepend(before.iter().map(|it| (it.0, it.1)).collect(), after);
                    by_variant.entry(variant).or_default().push((row, others));
                }
                None => indifferent.push((row, tests)),
            }
        }
        let mut cases = Vec::new();
        for (variant, mut rows) in by_variant {
            search.steps_left = search.steps_left.checked_sub(indifferent.len())?;
            rows.extend(&indifferent);
            rows.sort();
            cases.push((variant, self.decide(rows, search)?));
        }
        let default = match self.variant_left_out(place, &cases) {
            Some(_) => Some(self.decide(indifferent, search)?),
            None => None,
        };
        let node = self.node(Node::Test { place, cases, default });
        search.solved.insert(matrix, node);
        Some(node)
    }

    fn variant_left_out(&self, place: Place, cases: &[(u32, NodeId)]) -> Option<u32> {
        let ty = self.places[place].1;
        (0..self.types.variant_count(ty)).find(|variant| {
            cases.binary_search_by_key(variant, |case| case.0).is_err()
                && self.types.has_values(self.types.payload(ty, *variant))
        })
    }

    fn each(&self, tests: Tests) -> impl Iterator<Item = (Place, u32, Tests)> {
        let follow = |tests: Tests| tests.map(|link| self.links[link as usize]);
        std::iter::successors(follow(tests), move |link| follow(link.2))
    }

    fn prepend(&mut self, tests: Vec<(Place, u32)>, rest: Tests) -> Tests {
        tests.into_iter().rfold(rest, |rest, (place, variant)| {
            Some(*self.link_ids.entry((place, variant, rest)).or_insert_with(|| {
                self.links.push((place, variant, rest));
                self.links.len() as u32 - 1
            }))
        })
    }

    fn place(&mut self, path: Path, ty: Type) -> Place {
        *self.place_ids.entry(path).or_insert_with(|| self.places.push((path, ty)))
    }

    fn node(&mut self, node: Node) -> NodeId {
        *self.node_ids.entry(node).or_insert_with_key(|node| self.nodes.push(node.clone()))
    }
}
