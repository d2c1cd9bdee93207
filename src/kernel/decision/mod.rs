//! Turns the patterns of a match into a decision graph, for coverage checks and for code. This
//! follows Maranget, "Compiling pattern matching to good decision trees" (2008).
//!
//! Each pattern is first flattened to a *row*: the list of tests that a value must pass, where a
//! test asks whether a *place* in the subject holds some variant. Then, given the rows that may
//! still match:
//!
//! 1. If there are none, the value is missed. If the first has no tests left, it is taken.
//! 2. Otherwise, branch on the place that the first row tests first. Under each variant go the rows
//!    that ask for it, less that test, and the rows that do not look at the place.
//!
//! ```text
//! match p {          row 0: .0 is 'a, .1 is 'a      node 5: test .0 | 'a: node 3 | _: node 4
//!   ('a, 'a): A,     row 1: .1 is 'b                node 3: test .1 | 'a: 0 | 'b: 1 | _: 2
//!   (_, 'b): B,      row 2:                         node 4: test .1 | 'b: 1 | _: 2
//!   _: C }                                          nodes 0, 1 and 2: A, B and C
//! ```
//!
//! A tree would hold `B` and `C` twice, and can be exponentially large. Here equal subproblems are
//! solved once and equal nodes are shared, so it is a graph. Some matches have only huge graphs
//! too, so building one has a budget and can give up.

mod coverage;

use super::types::{Type, Types};
use super::{Local, Pattern};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The steps that a search may take, beyond `STEPS_PER_TEST` for each test in the patterns.
const STEPS_FOR_FIRST_MATCH: usize = 4_000_000;
const STEPS_FOR_ANY_MATCH: usize = 40_000_000;
const STEPS_PER_TEST: usize = 64;
/// A graph becomes code only if it has at most this many nodes, and so many more for each test.
const LEAST_NODES: usize = 100;
const NODES_PER_TEST: usize = 8;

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

#[derive(Clone, Copy)]
pub struct PlaceInfo {
    pub path: Path,
    pub ty: Type,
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
        cases: Vec<Case>,
        default: Option<NodeId>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Case {
    pub variant: u32,
    pub next: NodeId,
}

impl Node {
    fn children(&self) -> impl Iterator<Item = NodeId> {
        let (cases, default) = match self {
            Node::Test { cases, default, .. } => (&cases[..], *default),
            Node::Row(_) | Node::Missing => (&[][..], None),
        };
        cases.iter().map(|case| case.next).chain(default)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Test {
    place: Place,
    variant: u32,
}

/// Lists of tests are linked and interned, so that equal lists have one id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TestList {
    test: Test,
    rest: Option<TestListId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TestListId(u32);
entity_impl!(TestListId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Row {
    /// Of its branch in the match.
    index: usize,
    tests: Option<TestListId>,
}

pub struct Decisions<'a> {
    types: &'a Types,
    pub places: PrimaryMap<Place, PlaceInfo>,
    place_ids: FxHashMap<Path, Place>,
    /// For each row.
    pub bindings: Vec<Vec<(Local, Place)>>,
    /// The rows that some value matches.
    rows: Vec<Row>,
    links: PrimaryMap<TestListId, TestList>,
    link_ids: FxHashMap<TestList, TestListId>,
    /// A node comes after its children.
    pub nodes: PrimaryMap<NodeId, Node>,
    node_ids: FxHashMap<Node, NodeId>,
}

#[derive(Clone, Copy)]
enum SearchFor {
    FirstMatch,
    AnyMatch,
}

struct Search {
    wanted: SearchFor,
    steps_left: usize,
    most_nodes: usize,
    solved: FxHashMap<Vec<Row>, NodeId>,
}

impl Search {
    /// `None` when the budget is spent.
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }
}

impl<'a> Decisions<'a> {
    pub fn new<'p>(
        types: &'a Types,
        subject: Type,
        patterns: impl Iterator<Item = &'p Pattern>,
    ) -> Self {
        let mut this = Self {
            types,
            places: PrimaryMap::new(),
            place_ids: FxHashMap::default(),
            bindings: Vec::new(),
            rows: Vec::new(),
            links: PrimaryMap::new(),
            link_ids: FxHashMap::default(),
            nodes: PrimaryMap::new(),
            node_ids: FxHashMap::default(),
        };
        let root = this.place(Path::Subject, subject);
        for (index, pattern) in patterns.enumerate() {
            let mut tests = Vec::new();
            this.bindings.push(Vec::new());
            if this.flatten(pattern, root, &mut tests) {
                let tests = this.prepend(&tests, None);
                this.rows.push(Row { index, tests });
            }
        }
        this
    }

    /// The graph that tests no place twice, if it is not too costly to build.
    pub fn graph(&mut self) -> Option<NodeId> {
        self.search(SearchFor::FirstMatch, STEPS_FOR_FIRST_MATCH, usize::MAX)
    }

    /// A graph that finds some matching row, not the first. It is much easier to build.
    pub fn coverage_graph(&mut self) -> Option<NodeId> {
        self.search(SearchFor::AnyMatch, STEPS_FOR_ANY_MATCH, usize::MAX)
    }

    /// `graph`, unless that would be much more code than trying the rows in turn.
    pub fn graph_for_code(&mut self) -> NodeId {
        let tests: usize = self.rows.iter().map(|row| self.tests(row).count()).sum();
        let most_nodes = LEAST_NODES + NODES_PER_TEST * tests;
        match self.search(SearchFor::FirstMatch, STEPS_FOR_FIRST_MATCH, most_nodes) {
            Some(root) => root,
            None => self.row_by_row(),
        }
    }

    fn row_by_row(&mut self) -> NodeId {
        let mut otherwise = self.node(Node::Missing);
        for row in self.rows.clone().iter().rev() {
            let mut next = self.node(Node::Row(row.index));
            let tests: Vec<Test> = self.tests(row).collect();
            for &Test { place, variant } in tests.iter().rev() {
                let cases = vec![Case { variant, next }];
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
            if uses[id] > 0 {
                for child in node.children() {
                    uses[child] += 1;
                }
            }
        }
        uses
    }

    /// Lists a pattern's tests, outer ones first. Tells whether any value can pass them.
    fn flatten(&mut self, pattern: &Pattern, place: Place, tests: &mut Vec<Test>) -> bool {
        let (types, ty) = (self.types, self.places[place].ty);
        if !types.has_values(ty) {
            return false;
        }
        match pattern {
            Pattern::Wildcard => true,
            Pattern::Bind(local) => {
                self.bindings.last_mut().expect("a row").push((*local, place));
                true
            }
            Pattern::Tuple(fields) => {
                for (index, field) in fields.iter().enumerate() {
                    let path = Path::Field(place, index as u32);
                    let inner = self.place(path, types.fields(ty, 0)[index]);
                    if !self.flatten(field, inner, tests) {
                        return false;
                    }
                }
                true
            }
            &Pattern::Inject(variant, ref payload) => {
                tests.push(Test { place, variant });
                let inner = self.place(Path::Payload(place, variant), types.payload(ty, variant));
                self.flatten(payload, inner, tests)
            }
        }
    }

    fn search(
        &mut self,
        wanted: SearchFor,
        spare_steps: usize,
        most_nodes: usize,
    ) -> Option<NodeId> {
        let steps_left = spare_steps + STEPS_PER_TEST * self.links.len();
        let mut search = Search { wanted, steps_left, most_nodes, solved: FxHashMap::default() };
        self.decide(self.rows.clone(), &mut search)
    }

    fn decide(&mut self, mut rows: Vec<Row>, search: &mut Search) -> Option<NodeId> {
        // Nothing after a row that cannot fail matters.
        if let Some(certain) = rows.iter().position(|row| row.tests.is_none()) {
            rows.truncate(certain + 1);
        }
        let leader = match search.wanted {
            SearchFor::FirstMatch => rows.first(),
            SearchFor::AnyMatch => rows.iter().min_by_key(|row| self.tests(row).count()),
        };
        let place = match leader {
            None => return Some(self.node(Node::Missing)),
            Some(&Row { index, tests: None }) => return Some(self.node(Node::Row(index))),
            Some(&Row { tests: Some(first), .. }) => self.links[first].test.place,
        };
        if let Some(&node) = search.solved.get(&rows) {
            return Some(node);
        }

        let mut by_variant: BTreeMap<u32, Vec<Row>> = BTreeMap::new();
        let mut indifferent = Vec::new();
        for row in &rows {
            let before: Vec<_> = self.tests(row).take_while(|test| test.place != place).collect();
            search.spend(1 + before.len())?;
            let found = self.links(row).nth(before.len());
            match found {
                Some(TestList { test, rest }) => {
                    let tests = self.prepend(&before, rest);
                    by_variant.entry(test.variant).or_default().push(Row { tests, ..*row });
                }
                None => indifferent.push(*row),
            }
        }
        let mut cases = Vec::new();
        for (variant, mut rows) in by_variant {
            search.spend(indifferent.len())?;
            rows.extend(&indifferent);
            rows.sort_by_key(|row| row.index);
            cases.push(Case { variant, next: self.decide(rows, search)? });
        }
        let default = match self.variant_left_out(place, &cases) {
            Some(_) => Some(self.decide(indifferent, search)?),
            None => None,
        };
        let node = self.node(Node::Test { place, cases, default });
        search.solved.insert(rows, node);
        if self.nodes.len() <= search.most_nodes { Some(node) } else { None }
    }

    fn variant_left_out(&self, place: Place, cases: &[Case]) -> Option<u32> {
        let ty = self.places[place].ty;
        (0..self.types.variant_count(ty)).find(|variant| {
            cases.binary_search_by_key(variant, |case| case.variant).is_err()
                && self.types.has_values(self.types.payload(ty, *variant))
        })
    }

    fn links(&self, row: &Row) -> impl Iterator<Item = TestList> + use<'_> {
        let follow = |id: Option<TestListId>| id.map(|id| self.links[id]);
        std::iter::successors(follow(row.tests), move |link| follow(link.rest))
    }

    fn tests(&self, row: &Row) -> impl Iterator<Item = Test> + use<'_> {
        self.links(row).map(|link| link.test)
    }

    fn prepend(&mut self, tests: &[Test], mut rest: Option<TestListId>) -> Option<TestListId> {
        for &test in tests.iter().rev() {
            let link = TestList { test, rest };
            rest = Some(*self.link_ids.entry(link).or_insert_with(|| self.links.push(link)));
        }
        rest
    }

    fn place(&mut self, path: Path, ty: Type) -> Place {
        *self.place_ids.entry(path).or_insert_with(|| self.places.push(PlaceInfo { path, ty }))
    }

    fn node(&mut self, node: Node) -> NodeId {
        *self.node_ids.entry(node).or_insert_with_key(|node| self.nodes.push(node.clone()))
    }
}
