//! Jumps, branches and loops. A condition is any word, and holds unless it is zero.

use super::{Emitter, Value};
use crate::back::cfg::{BlockId, End, Var, Vars};
use crate::back::machine::{Op, Word};

impl Emitter<'_> {
    /// A new join point with so many parameters.
    pub fn join(&mut self, params: usize) -> BlockId {
        let block = self.body.new_block();
        for _ in 0..params {
            self.body.new_param(block, Word::Computed);
        }
        block
    }

    /// Goes on in `block`, and returns its parameters.
    pub fn enter(&mut self, block: BlockId) -> Vars {
        (self.block, self.known_top) = (block, None);
        self.body.blocks[block].params.clone()
    }

    pub fn enter_with<const N: usize>(&mut self, block: BlockId) -> [Var; N] {
        self.enter(block)[..].try_into().expect("that many parameters")
    }

    /// Sends the current block out of line, with all that only it leads to.
    pub fn mark_rare(&mut self) {
        self.emit(Op::Rare, &[], 0);
    }

    pub fn end(&mut self, end: End) {
        self.body.blocks[self.block].end = end;
    }

    pub fn jump(&mut self, block: BlockId, args: &[Var]) {
        self.end(End::Jump(block, args.into()));
    }

    /// Returns the arms `[holds, fails]`. The second is laid out next, where it costs no jump.
    pub fn branch(&mut self, condition: Var) -> [BlockId; 2] {
        self.body.branch(self.block, condition)
    }

    /// Like `branch`, but the first arm is laid out next.
    pub fn branch_likely(&mut self, condition: Var) -> [BlockId; 2] {
        let fails = self.is_zero(condition);
        let [fails, holds] = self.branch(fails);
        [holds, fails]
    }

    /// Goes on here only if the condition fails.
    pub fn jump_if(&mut self, condition: Var, block: BlockId, args: &[Var]) {
        let [holds, fails] = self.branch(condition);
        self.body.blocks[holds].end = End::Jump(block, args.into());
        self.enter(fails);
    }

    /// Goes on here only if the condition holds.
    pub fn jump_unless(&mut self, condition: Var, block: BlockId, args: &[Var]) {
        let [holds, fails] = self.branch(condition);
        self.body.blocks[fails].end = End::Jump(block, args.into());
        self.enter(holds);
    }

    pub fn when(&mut self, condition: Var, work: impl FnOnce(&mut Self)) {
        let done = self.join(0);
        self.jump_unless(condition, done, &[]);
        work(self);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// Like `when`, but out of the way of the usual path.
    pub fn rarely(&mut self, condition: Var, work: impl FnOnce(&mut Self)) {
        self.when(condition, |out| {
            out.mark_rare();
            work(out);
        });
    }

    /// Begins a loop whose variables start with these values. Returns its header, which a jump
    /// repeats, and the variables.
    pub fn begin_loop<const N: usize>(&mut self, first: [impl Value; N]) -> (BlockId, [Var; N]) {
        let (header, first) = (self.join(N), first.map(|value| value.var(self)));
        self.jump(header, &first);
        (header, self.enter_with(header))
    }

    /// Runs `work` on each item of a list that ends in zero. It may overwrite the item's link.
    pub fn walk_list(&mut self, first: Var, link: usize, work: impl FnOnce(&mut Self, Var)) {
        let (again, [item]) = self.begin_loop([first]);
        let [more, done] = self.branch(item);
        self.enter(more);
        let rest = self.load(item, link);
        work(self, item);
        self.jump(again, &[rest]);
        self.enter(done);
    }
}
