//! Gives each local a slot in its function's frame, and finds what each lambda captures. A closure
//! holds only that, so a loop in tail position keeps nothing else alive.

use crate::kernel::{Branch, Expr, Kind, Local};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

#[derive(Default)]
pub struct Frame {
    /// That of its lambda, if it is a lambda's.
    pub parameter: Option<Local>,
    pub slots: FxHashMap<Local, usize>,
    pub size: usize,
    /// They take the last slots, in this order.
    pub captured: Vec<Local>,
}

/// The frames of lambdas, by their parameters.
pub type Frames = FxHashMap<Local, Rc<Frame>>;

/// Lays out the frame of `body`, and adds those of the lambdas within it to `frames`.
pub fn lay_out(parameters: &[Local], body: &Expr, frames: &mut Frames) -> Rc<Frame> {
    let mut frame = Frame { parameter: parameters.first().copied(), ..Frame::default() };
    let depth = frame.bind(parameters, 0);
    frame.visit(body, depth, frames);
    for &local in &frame.captured {
        frame.slots.insert(local, frame.size);
        frame.size += 1;
    }
    Rc::new(frame)
}

impl Frame {
    /// Gives the locals the slots from `depth` on, and tells how many are in use then.
    fn bind(&mut self, locals: &[Local], mut depth: usize) -> usize {
        for &local in locals {
            self.slots.insert(local, depth);
            depth += 1;
        }
        self.size = self.size.max(depth);
        depth
    }

    /// A captured local gets its slot when the size of the frame is known.
    fn mention(&mut self, local: Local) {
        if let Entry::Vacant(slot) = self.slots.entry(local) {
            slot.insert(0);
            self.captured.push(local);
        }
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
                for &local in &inner.captured {
                    self.mention(local);
                }
                frames.insert(lambda.parameter, inner);
            }
            Kind::Let(local, value, body) => {
                self.visit(value, depth, frames);
                let depth = self.bind(&[*local], depth);
                self.visit(body, depth, frames);
            }
            Kind::Tuple(fields) => {
                for field in fields {
                    self.visit(field, depth, frames);
                }
            }
            Kind::Inject(_, payload) => self.visit(payload, depth, frames),
            Kind::Match(subject, branches) => {
                self.visit(subject, depth, frames);
                for Branch { pattern, body } in branches {
                    let depth = self.bind(&pattern.locals(), depth);
                    self.visit(body, depth, frames);
                }
            }
            Kind::Fail(_, shown) => self.visit(&shown.value, depth, frames),
        }
    }
}
