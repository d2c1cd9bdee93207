//! Gives each local a slot in its function's frame, and finds what each lambda captures. A closure
//! holds only that, so a loop in tail position keeps nothing else alive.

use crate::kernel::{Expr, Kind, Local};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Frame {
    pub slots: FxHashMap<Local, usize>,
    pub size: usize,
    /// They take the last slots, in this order.
    pub captured: Vec<Local>,
}

/// The frames of lambdas, by their parameters.
pub type Frames = FxHashMap<Local, Rc<Frame>>;

/// Lays out the frame of `body`, and adds those of the lambdas within it to `frames`.
pub fn lay_out(parameters: &[Local], body: &Expr, frames: &mut Frames) -> Rc<Frame> {
    let mut frame = Frame::default();
    let depth = parameters.iter().fold(0, |depth, &local| frame.bind(local, depth));
    frame.visit(body, depth, frames);
    for &local in &frame.captured {
        frame.slots.insert(local, frame.size);
        frame.size += 1;
    }
    Rc::new(frame)
}

impl Frame {
    fn bind(&mut self, local: Local, depth: usize) -> usize {
        self.slots.insert(local, depth);
        self.size = self.size.max(depth + 1);
        depth + 1
    }

    fn mention(&mut self, local: Local) {
        self.slots.entry(local).or_insert_with(|| {
            self.captured.push(local);
            0
        });
    }

    /// `depth` slots are in use around `expr`.
    fn visit(&mut self, expr: &Expr, depth: usize, frames: &mut Frames) {
        match &*expr.kind {
            Kind::Number(_) | Kind::Global(_) => {}
            Kind::Local(local) => self.mention(*local),
            Kind::Arithmetic(_, first, second) | Kind::Apply(first, second) => {
                self.visit(first, depth, frames);
                self.visit(second, depth, frames);
            }
            Kind::Lambda(lambda) => {
                let parameters: Vec<_> =
                    [lambda.parameter].into_iter().chain(lambda.itself).collect();
                let inner = lay_out(&parameters, &lambda.body, frames);
                inner.captured.iter().for_each(|&local| self.mention(local));
                frames.insert(lambda.parameter, inner);
            }
            Kind::Let(local, value, body) => {
                self.visit(value, depth, frames);
                let depth = self.bind(*local, depth);
                self.visit(body, depth, frames);
            }
            Kind::Tuple(fields) => fields.iter().for_each(|field| self.visit(field, depth, frames)),
            Kind::Inject(_, payload) => self.visit(payload, depth, frames),
            Kind::Match(subject, branches) => {
                self.visit(subject, depth, frames);
                for (pattern, body) in branches {
                    let mut depth = depth;
                    pattern.for_each_local(&mut |local| depth = self.bind(local, depth));
                    self.visit(body, depth, frames);
                }
            }
            Kind::Fail(_, shown) => self.visit(&shown.value, depth, frames),
        }
    }
}
