//! The number of each function, and the groups of functions that recurse.

use super::host::{self, HostFunction};
use crate::back::cfg::FunctionId;
use crate::back::machine::{CallGroup, Program};
use cranelift_entity::SecondaryMap;

/// Functions that call each other, and not only by tail calls, so that their frames can pile up.
pub struct Group {
    pub members: Vec<FunctionId>,
    /// The number of the function that runs them on the stack in memory.
    pub trampoline: u32,
    /// The most results of any member, and the most of either results or parameters.
    pub results: usize,
    pub width: usize,
}

/// Functions are numbered in this order: imports, those that are built in, `high_product`, those
/// that the program defines, and the trampolines.
pub struct Symbols<'a> {
    pub program: &'a Program,
    pub imports: Vec<&'static HostFunction>,
    pub high_product: u32,
    pub defined: Vec<FunctionId>,
    pub numbers: SecondaryMap<FunctionId, u32>,
    pub groups: Vec<Group>,
    group_of: SecondaryMap<FunctionId, Option<usize>>,
}

impl<'a> Symbols<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut imports: Vec<_> = host::IMPORTS.iter().collect();
        if program.version.numbers.are_counted() {
            imports.extend(&host::BIG_NUMBERS);
        }
        let outside: Vec<_> = imports.iter().copied().chain(&host::BUILT_IN).collect();
        let high_product = outside.len() as u32;
        let (mut defined, mut numbers) = (Vec::new(), SecondaryMap::new());
        for id in program.called_functions() {
            let function = &program.functions[id];
            if function.is_import {
                let position = outside.iter().position(|it| it.name == function.name);
                numbers[id] = position.expect("the host has it") as u32;
            } else {
                defined.push(id);
                numbers[id] = high_product + defined.len() as u32;
            }
        }
        let (groups, group_of) = (Vec::new(), SecondaryMap::new());
        let mut this = Self { program, imports, high_product, defined, numbers, groups, group_of };
        this.find_groups(high_product + 1 + this.defined.len() as u32);
        this
    }

    pub fn group(&self, id: FunctionId) -> Option<&Group> {
        Some(&self.groups[self.group_of[id]?])
    }

    pub fn are_in_one_group(&self, one: FunctionId, other: FunctionId) -> bool {
        self.group_of[one].is_some() && self.group_of[one] == self.group_of[other]
    }

    fn find_groups(&mut self, first_trampoline: u32) {
        let functions = &self.program.functions;
        let groups = self.program.call_groups().into_iter().filter(|group| group.may_pile_up);
        for CallGroup { mut members, .. } in groups {
            // A function that uses the arena hands a deep recursion over to one that counts.
            members.retain(|&id| !functions[id].pins_register);
            if members.is_empty() {
                continue;
            }
            let (mut params, mut results) = (0, 0);
            for &id in &members {
                self.group_of[id] = Some(self.groups.len());
                params = params.max(functions[id].body.params().len());
                results = results.max(functions[id].results);
            }
            let trampoline = first_trampoline + self.groups.len() as u32;
            self.groups.push(Group { members, trampoline, results, width: params.max(results) });
        }
    }
}
