//! Interns mutually recursive types.
//!
//! The types form a graph, and two nodes are one type when no path tells them apart. So this is
//! the minimisation of an automaton: start with one class, and split classes until the members of
//! each agree on their children's classes. Only the parents of a moved node are looked at again.

use super::types::{Structure, Type, Types};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

type Graph = PrimaryMap<Type, Structure>;
type Parents = SecondaryMap<Type, Vec<Type>>;

impl Types {
    /// What the structures given to `solve` should call the one at `position` among them.
    pub fn unknown(&self, position: usize) -> Type {
        Type::new(self.structures.len() + position)
    }

    /// Interns structures that may refer to each other, and gives the type of each.
    pub fn solve(&mut self, equations: Vec<Structure>) -> Vec<Type> {
        let known = self.structures.len();
        let graph: Graph = self.structures.values().cloned().chain(equations).collect();
        let mut parents = Parents::new();
        for (node, structure) in &graph {
            for child in structure.children() {
                parents[child].push(node);
            }
        }
        let classes = partition(&graph, &parents);
        let inhabited = inhabited(&graph, &parents);

        // Known types come first and differ from each other, so they keep their ids.
        let mut ids = FxHashMap::default();
        let mut representatives = Vec::new();
        for node in graph.keys() {
            if let Entry::Vacant(entry) = ids.entry(classes[node]) {
                entry.insert(Type::new(representatives.len()));
                representatives.push(node);
            }
        }
        let id = |node: Type| ids[&classes[node]];
        for &node in &representatives[known..] {
            let structure = graph[node].map(id);
            self.ids.insert(structure.clone(), id(node));
            self.structures.push(structure);
            self.inhabited.push(inhabited[node]);
        }
        graph.keys().skip(known).map(id).collect()
    }
}

fn partition(graph: &Graph, parents: &Parents) -> SecondaryMap<Type, usize> {
    let mut classes = SecondaryMap::new();
    let mut sizes = vec![graph.len()];
    let mut suspects: Vec<Type> = graph.keys().collect();
    while !suspects.is_empty() {
        let mut splits: BTreeMap<usize, FxHashMap<Structure, Vec<Type>>> = BTreeMap::new();
        for node in suspects.drain(..) {
            let outline = graph[node].map(|child| Type::new(classes[child]));
            splits.entry(classes[node]).or_default().entry(outline).or_default().push(node);
        }
        for (class, groups) in splits {
            let mut groups: Vec<Vec<Type>> = groups.into_values().collect();
            // The class stays with its unsuspected members or, if it has none, the largest group.
            if groups.iter().map(Vec::len).sum::<usize>() == sizes[class] {
                groups.sort_by_key(Vec::len);
                groups.pop();
            }
            for group in groups {
                sizes[class] -= group.len();
                sizes.push(group.len());
                for node in group {
                    classes[node] = sizes.len() - 1;
                    suspects.extend(&parents[node]);
                }
            }
        }
        suspects.sort();
        suspects.dedup();
    }
    classes
}

/// Values are finite, so a type has one only if that follows from the types without children.
fn inhabited(graph: &Graph, parents: &Parents) -> SecondaryMap<Type, bool> {
    let mut needed: PrimaryMap<Type, usize> =
        graph.values().map(Structure::children_needed).collect();
    let mut found: Vec<Type> = graph.keys().filter(|&node| needed[node] == 0).collect();
    let mut inhabited = SecondaryMap::new();
    while let Some(node) = found.pop() {
        inhabited[node] = true;
        for &parent in &parents[node] {
            if needed[parent] == 1 {
                found.push(parent);
            }
            needed[parent] = needed[parent].saturating_sub(1);
        }
    }
    inhabited
}
