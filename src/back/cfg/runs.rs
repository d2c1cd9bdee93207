//! How often each function can run. A body has no loops, so it makes each of its calls at most once.

use super::FunctionId;
use cranelift_entity::SecondaryMap;
use petgraph::graphmap::DiGraphMap;

pub const UNBOUNDED: usize = usize::MAX;

/// How a statement names a function.
#[derive(Clone, Copy)]
pub enum Mention {
    Call,
    Cached,
    /// A closure may be applied any number of times.
    Closure,
}

pub type Mentions = SecondaryMap<FunctionId, Vec<(Mention, FunctionId)>>;

pub fn most_runs(entry: FunctionId, mentions: &Mentions) -> SecondaryMap<FunctionId, usize> {
    let mut graph = DiGraphMap::<FunctionId, ()>::new();
    for (id, mentioned) in mentions.iter() {
        for &(_, other) in mentioned {
            graph.add_edge(id, other, ());
        }
    }
    let mut runs: SecondaryMap<FunctionId, usize> = SecondaryMap::new();
    runs[entry] = 1;
    // Callers come before their callees.
    for group in petgraph::algo::kosaraju_scc(&graph).into_iter().rev() {
        let is_recursive = group.len() > 1 || graph.contains_edge(group[0], group[0]);
        for id in group {
            if is_recursive {
                runs[id] = UNBOUNDED;
            }
            for &(mention, other) in &mentions[id] {
                runs[other] = match mention {
                    Mention::Call => runs[other].saturating_add(runs[id]),
                    Mention::Cached => runs[other].max(1),
                    Mention::Closure => UNBOUNDED,
                };
            }
        }
    }
    runs
}
