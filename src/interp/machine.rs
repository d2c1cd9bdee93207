//! The evaluator. What remains to be done is a list of tasks on the heap, so recursion is limited
//! by memory and not by Rust's stack, and a call in tail position adds nothing to it.
//!
//! ```text
//! tasks, the next one last                   stack
//! Evaluate(1 + 2)                            frame
//! Combine(1 + 2), Evaluate(2), Evaluate(1)   frame
//! Combine(1 + 2)                             frame, 1, 2
//!                                            frame, 3
//! ```
//!
//! A frame holds a function's parameter, then its locals, then the values that it has captured.

use super::frames::{Frame, Frames, lay_out};
use super::resources::{INTERRUPTED, PAST_DEADLINE, Resources};
use super::value::{Head, Value};
use crate::kernel::origins::Origin;
use crate::kernel::{Branch, Expr, Global, Kind, Local, Pattern, Program};
use crate::shared::recursion::{SAMPLED_CALLS, Tally};
use crate::shared::{limits::STACK_OVERFLOW, notation::print, report::Report};
use cranelift_entity::SecondaryMap;
use std::rc::Rc;
use std::time::Instant;

/// Counted in steps and in slots filled, so that little can be allocated between two checks.
const WORK_BETWEEN_CHECKS: usize = 1 << 13;
/// Big numbers are slow, and Ctrl-C should not have to wait for thousands of them.
const DIGIT_BYTES_PER_STEP: usize = 256;
/// A list with less room than this may double before the next check.
const NEARLY_FULL: usize = 8 * WORK_BETWEEN_CHECKS;

enum Task<'p> {
    /// Pushes the expression's value.
    Evaluate(&'p Expr),
    /// Goes on with an expression whose operands are on top of the stack.
    Combine(&'p Expr),
    /// Drops the frame under the value on top, and returns to the caller's.
    Return {
        frame: Rc<Frame>,
        base: usize,
    },
    Remember(Global),
}

pub struct Machine<'p> {
    program: &'p Program,
    resources: Resources,
    /// Where each lambda keeps its locals.
    frames: Frames,
    remembered: SecondaryMap<Global, Option<Value<'p>>>,
    tasks: Vec<Task<'p>>,
    /// Frames, each with the operands computed so far above it.
    stack: Vec<Value<'p>>,
    /// That of the running function, and where on the stack it begins.
    frame: Rc<Frame>,
    base: usize,
    /// Since resources were last checked.
    work: usize,
    calls: u64,
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program, resources: Resources) -> Self {
        Self {
            program,
            resources,
            frames: Frames::default(),
            remembered: SecondaryMap::new(),
            tasks: Vec::new(),
            stack: Vec::new(),
            frame: Rc::default(),
            base: 0,
            work: 0,
            calls: 0,
        }
    }

    pub fn evaluate(
        &mut self,
        expr: &'p Expr,
        parameters: &[Local],
        arguments: Vec<Value<'p>>,
    ) -> Result<Value<'p>, Report> {
        let frame = lay_out(parameters, expr, &mut self.frames);
        self.enter(frame, expr, arguments, &[]);
        loop {
            self.check_resources()?;
            self.work = 0;
            while self.work < WORK_BETWEEN_CHECKS {
                self.work += 1;
                match self.tasks.pop() {
                    None => return Ok(self.pop()),
                    Some(Task::Evaluate(expr)) => self.begin(expr)?,
                    Some(Task::Combine(expr)) => self.combine(expr)?,
                    Some(Task::Remember(global)) => {
                        self.remembered[global] = self.stack.last().cloned()
                    }
                    Some(Task::Return { frame, base }) => {
                        let result = self.pop();
                        self.stack.truncate(self.base);
                        self.stack.push(result);
                        (self.frame, self.base) = (frame, base);
                    }
                }
            }
        }
    }

    pub fn remembered(&self, global: Global) -> Option<Value<'p>> {
        self.remembered[global].clone()
    }

    /// The value of `local` that a closure holds, if it holds one.
    pub fn captured(&self, closure: &Value<'p>, local: Local) -> Option<Value<'p>> {
        let frame = &self.frames[&closure.lambda()?.parameter];
        let index = frame.slots.get(&local)?.checked_sub(frame.size - frame.captured.len())?;
        Some(closure.parts()[index].clone())
    }

    fn check_resources(&self) -> Result<(), Report> {
        fn coming_growth<T>(list: &Vec<T>) -> usize {
            let is_nearly_full = list.capacity() - list.len() < NEARLY_FULL;
            if is_nearly_full { list.capacity() * size_of::<T>() } else { 0 }
        }
        if self.resources.is_interrupted() {
            return Err(INTERRUPTED);
        }
        if self.resources.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(PAST_DEADLINE);
        }
        let used = size_of_val(&self.tasks[..]) + size_of_val(&self.stack[..]);
        let room =
            self.resources.ensure_room(coming_growth(&self.tasks) + coming_growth(&self.stack), 0);
        let is_to_blame = self.resources.memory.is_some_and(|limit| used > limit.bytes / 4);
        if used > self.resources.stack_bytes || (room.is_err() && is_to_blame) {
            return Err(self.stack_overflow());
        }
        room
    }

    fn stack_overflow(&self) -> Report {
        let origins = &self.program.origins;
        let callers = self.tasks[self.tasks.len() / 2..].iter().filter_map(|task| match task {
            Task::Return { frame, .. } => origins.of_lambdas.get(&frame.parameter?).copied(),
            Task::Remember(global) => origins.of_globals[*global],
            Task::Evaluate(_) | Task::Combine(_) => None,
        });
        let mut tally = Tally::new();
        for origin in callers.take(SAMPLED_CALLS) {
            tally.add(origin.as_u32());
        }
        let mut report = STACK_OVERFLOW;
        for origin in tally.recursing() {
            *report.text.to_mut() += &format!("\n{}", origins.notes[Origin::from_u32(origin)]);
        }
        report
    }

    fn use_fuel(&mut self) -> Result<(), Report> {
        self.calls += 1;
        match self.resources.fuel {
            Some(fuel) if self.calls > fuel => Err(Report::error(format!(
                "out of fuel: the program did not end within {fuel} calls"
            ))),
            _ => Ok(()),
        }
    }

    fn begin(&mut self, expr: &'p Expr) -> Result<(), Report> {
        match &*expr.kind {
            Kind::Number(value) => {
                let number = Value::number(value);
                self.work += number.digit_bytes() / DIGIT_BYTES_PER_STEP;
                self.push_result(number, expr);
            }
            Kind::Local(local) => self.stack.push(self.get(*local)),
            Kind::Global(global) => self.global(*global)?,
            Kind::Lambda(lambda) => {
                let captured =
                    self.frames[&lambda.parameter].captured.iter().map(|&local| self.get(local));
                let captured: Box<[_]> = captured.collect();
                self.work += captured.len();
                self.stack.push(Value::compound(Head::Closure(lambda), captured));
            }
            Kind::Tuple(fields) => self.after(fields, expr),
            Kind::Arithmetic(_, first, second) | Kind::Apply(first, second) => {
                self.after([first, second], expr)
            }
            Kind::Let(_, first, _) | Kind::Inject(_, first) | Kind::Match(first, _) => {
                self.after([first], expr)
            }
            Kind::Fail(_, shown) => self.after([&shown.value], expr),
        }
        Ok(())
    }

    fn push_result(&mut self, value: Value<'p>, of: &Expr) {
        if !value.fits_word(of.ty) {
            self.resources.note_number_past_64_bits();
        }
        self.stack.push(value);
    }

    fn after(
        &mut self,
        operands: impl IntoIterator<Item = &'p Expr, IntoIter: DoubleEndedIterator>,
        expr: &'p Expr,
    ) {
        self.tasks.push(Task::Combine(expr));
        self.tasks.extend(operands.into_iter().rev().map(Task::Evaluate));
    }

    fn combine(&mut self, expr: &'p Expr) -> Result<(), Report> {
        match &*expr.kind {
            Kind::Arithmetic(operator, ..) => {
                let (right, left) = (self.pop(), self.pop());
                let bytes = if operator.is_comparison() {
                    left.digit_bytes().min(right.digit_bytes())
                } else {
                    left.digit_bytes() + right.digit_bytes()
                };
                self.work += bytes / DIGIT_BYTES_PER_STEP;
                self.push_result(
                    Value::arithmetic(*operator, &left, &right, &self.resources)?,
                    expr,
                );
            }
            Kind::Apply(..) => {
                self.use_fuel()?;
                let (argument, function) = (self.pop(), self.pop());
                let lambda = function.lambda().expect("a closure");
                let itself = if lambda.itself.is_some() { Some(function.clone()) } else { None };
                let arguments = [argument].into_iter().chain(itself);
                let frame = Rc::clone(&self.frames[&lambda.parameter]);
                self.enter(frame, &lambda.body, arguments, function.parts());
            }
            Kind::Let(local, _, body) => {
                let value = self.pop();
                self.set(*local, value);
                self.tasks.push(Task::Evaluate(body));
            }
            Kind::Tuple(fields) => {
                let fields = self.stack.drain(self.stack.len() - fields.len()..).collect();
                self.stack.push(Value::tuple(fields));
            }
            Kind::Inject(variant, _) => {
                let payload = self.pop();
                self.stack.push(Value::inject(*variant, payload));
            }
            Kind::Match(_, branches) => {
                let subject = self.pop();
                let body = self.first_match(branches, &subject);
                self.tasks.push(Task::Evaluate(body));
            }
            Kind::Fail(report, shown) => {
                let mut report = Report::clone(report);
                print(&self.program.notations, shown.notation, self.pop(), report.text.to_mut())
                    .expect("a string takes any text");
                return Err(report);
            }
            Kind::Number(_) | Kind::Local(_) | Kind::Global(_) | Kind::Lambda(_) => {
                unreachable!("these have no operands")
            }
        }
        Ok(())
    }

    fn global(&mut self, global: Global) -> Result<(), Report> {
        if let Some(value) = &self.remembered[global] {
            self.stack.push(value.clone());
            return Ok(());
        }
        self.use_fuel()?;
        let body = &self.program.globals[global].body;
        let frame = lay_out(&[], body, &mut self.frames);
        self.tasks.push(Task::Remember(global));
        self.enter(frame, body, [], &[]);
        Ok(())
    }

    fn enter(
        &mut self,
        frame: Rc<Frame>,
        body: &'p Expr,
        arguments: impl IntoIterator<Item = Value<'p>>,
        captured: &[Value<'p>],
    ) {
        let caller = std::mem::replace(&mut self.frame, frame);
        if let Some(Task::Return { .. }) = self.tasks.last() {
            // A tail call: the caller has nothing left to do, so its frame can go.
            self.stack.truncate(self.base);
        } else {
            self.tasks.push(Task::Return { frame: caller, base: self.base });
            self.base = self.stack.len();
        }
        self.work += self.frame.size;
        self.stack.extend(arguments);
        self.stack.resize(self.base + self.frame.size - captured.len(), Value::Unit);
        self.stack.extend_from_slice(captured);
        self.tasks.push(Task::Evaluate(body));
    }

    /// The body of the branch to take, whose pattern's variables are left bound.
    fn first_match(&mut self, branches: &'p [Branch], subject: &Value<'p>) -> &'p Expr {
        for branch in branches {
            if self.bind(&branch.pattern, subject) {
                return &branch.body;
            }
        }
        unreachable!("matches are exhaustive")
    }

    /// Tells whether the value matches, and if so leaves the pattern's variables bound.
    fn bind(&mut self, pattern: &Pattern, value: &Value<'p>) -> bool {
        match pattern {
            Pattern::Wildcard => true,
            Pattern::Bind(local) => {
                self.set(*local, value.clone());
                true
            }
            Pattern::Tuple(fields) => {
                for (field, part) in fields.iter().zip(value.parts()) {
                    if !self.bind(field, part) {
                        return false;
                    }
                }
                true
            }
            Pattern::Inject(wanted, inner) => match value.as_injection() {
                Some((variant, payload)) if variant == *wanted => self.bind(inner, payload),
                _ => false,
            },
        }
    }

    fn get(&self, local: Local) -> Value<'p> {
        self.stack[self.base + self.frame.slots[&local]].clone()
    }

    fn set(&mut self, local: Local, value: Value<'p>) {
        self.stack[self.base + self.frame.slots[&local]] = value;
    }

    fn pop(&mut self) -> Value<'p> {
        self.stack.pop().expect("an operand")
    }
}
