//! Checks that putting calls in line comes to an end.

use super::Subject;
use crate::back::cfg::FunctionId;
use crate::back::low::call_graph::RecursiveGroups;

pub(super) fn verify(subject: Subject, id: FunctionId, groups: &RecursiveGroups) {
    for &callee in &subject.function.inlined {
        if groups.are_together(id, callee) {
            subject.fault("a recursive call is in line");
        }
    }
}
