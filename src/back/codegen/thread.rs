//! Jump threading once more, for the join points that only code generation makes. A loop in line,
//! or a comparison of exact numbers, ends by setting a flag that the next block tests at once.
//!
//! ```text
//! .. jump after(0) .. jump after(1)         .. jump no .. jump yes
//! after(flag): brif flag, yes, no
//! ```
//!
//! This copies the test to each jump that knows more about the flag. Cranelift then folds it.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, Opcode, Value, ValueDef};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

/// In instructions, with its constants and its branch.
const LONGEST_TEST: usize = 5;

pub fn thread_jumps(function: &mut Function) {
    let graph = ControlFlowGraph::with_function(function);
    let dominators = DominatorTree::with_function(function, &graph);
    let mut users: SecondaryMap<Value, Vec<Block>> = SecondaryMap::new();
    for &block in dominators.cfg_rpo() {
        for inst in function.layout.block_insts(block) {
            for value in function.dfg.inst_values(inst) {
                let owner = match function.dfg.value_def(value) {
                    ValueDef::Param(owner, _) => Some(owner),
                    definition => function.layout.inst_block(definition.unwrap_inst()),
                };
                if owner != Some(block) {
                    users[value].push(block);
                }
            }
        }
    }
    let mut threader = Threader { function, graph, dominators: &dominators, users };
    // What is known of the graph is out of date around a join point that has been threaded.
    let mut changed = EntitySet::new();
    for &join in dominators.cfg_rpo() {
        if !changed.contains(join) && threader.thread(join).is_some() {
            changed.extend(threader.graph.succ_iter(join));
        }
    }
}

struct Threader<'a> {
    function: &'a mut Function,
    graph: ControlFlowGraph,
    dominators: &'a DominatorTree,
    /// The other blocks that use each value.
    users: SecondaryMap<Value, Vec<Block>>,
}

impl Threader<'_> {
    /// `None` if the block is left as it is.
    fn thread(&mut self, join: Block) -> Option<()> {
        let (test, flag) = self.test(join)?;
        let mut jumps = Vec::new();
        for edge in self.graph.pred_iter(join) {
            if !self.dominators.is_reachable(edge.block) {
                continue;
            }
            let is_loop = self.dominators.block_dominates(join, edge.block);
            if is_loop {
                return None;
            }
            if self.knows(edge.inst, flag) {
                jumps.push(edge.inst);
            }
        }
        if jumps.is_empty() {
            return None;
        }
        self.pass_parameters_on(join)?;
        for jump in jumps {
            self.replace_jump(jump, join, &test);
        }
        Some(())
    }

    /// If a block only tests one parameter: its instructions, and the position of that.
    fn test(&self, join: Block) -> Option<(Vec<Inst>, usize)> {
        let (dfg, layout) = (&self.function.dfg, &self.function.layout);
        let test: Vec<Inst> = layout.block_insts(join).take(LONGEST_TEST).collect();
        let (&branch, before) = test.split_last()?;
        let is_simple =
            |&inst: &Inst| matches!(dfg.insts[inst].opcode(), Opcode::Iconst | Opcode::Icmp);
        if dfg.insts[branch].opcode() != Opcode::Brif || !before.iter().all(is_simple) {
            return None;
        }
        if before.iter().any(|&inst| !self.users[dfg.first_result(inst)].is_empty()) {
            return None;
        }
        let mut operands = test.iter().flat_map(|&inst| dfg.inst_args(inst));
        let flag =
            operands.find_map(|arg| dfg.block_params(join).iter().position(|it| it == arg))?;
        Some((test, flag))
    }

    /// Whether a jump passes a constant, or the result of a comparison, at a position.
    fn knows(&self, jump: Inst, position: usize) -> bool {
        let dfg = &self.function.dfg;
        if dfg.insts[jump].opcode() != Opcode::Jump {
            return false;
        }
        let maker = dfg.inst_values(jump).nth(position).and_then(|it| dfg.value_def(it).inst());
        maker.is_some_and(|it| matches!(dfg.insts[it].opcode(), Opcode::Iconst | Opcode::Uextend))
    }

    /// Gives each arm its own names for the parameters that it uses. Fails if a use is in neither.
    fn pass_parameters_on(&mut self, join: Block) -> Option<()> {
        let mut uses = Vec::new();
        for &param in self.function.dfg.block_params(join) {
            for &user in &self.users[param] {
                let holds_user = |&arm: &Block| {
                    self.graph.pred_iter(arm).count() == 1
                        && self.dominators.block_dominates(arm, user)
                };
                uses.push((param, self.graph.succ_iter(join).find(holds_user)?, user));
            }
        }
        let mut names = FxHashMap::default();
        let branch = self.function.layout.last_inst(join)?;
        for (param, arm, user) in uses {
            let name = *names.entry((param, arm)).or_insert_with(|| self.pass(branch, arm, param));
            let stencil = &mut self.function.stencil;
            for inst in stencil.layout.block_insts(user) {
                stencil
                    .dfg
                    .map_inst_values(inst, |value| if value == param { name } else { value });
            }
        }
        Some(())
    }

    /// Gives the arm's name for the value.
    fn pass(&mut self, branch: Inst, arm: Block, value: Value) -> Value {
        let dfg = &mut self.function.dfg;
        let (tables, exceptions) = (&mut dfg.jump_tables, &mut dfg.exception_tables);
        for target in dfg.insts[branch].branch_destination_mut(tables, exceptions) {
            if target.block(&dfg.value_lists) == arm {
                target.append_argument(BlockArg::Value(value), &mut dfg.value_lists);
            }
        }
        dfg.append_block_param(arm, dfg.value_type(value))
    }

    fn replace_jump(&mut self, jump: Inst, join: Block, test: &[Inst]) {
        let params = self.function.dfg.block_params(join).iter().copied();
        let mut names: FxHashMap<_, _> = params.zip(self.function.dfg.inst_values(jump)).collect();
        let mut cursor = FuncCursor::new(self.function).at_inst(jump);
        for &original in test {
            let dfg = &mut cursor.func.dfg;
            let copy = dfg.clone_inst(original);
            dfg.map_inst_values(copy, |value| *names.get(&value).unwrap_or(&value));
            names.extend(
                dfg.inst_results(original)
                    .iter()
                    .copied()
                    .zip(dfg.inst_results(copy).iter().copied()),
            );
            cursor.insert_inst(copy);
        }
        cursor.remove_inst();
    }
}
