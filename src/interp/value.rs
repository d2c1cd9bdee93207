//! The interpreter's values. Freeing one takes no stack in proportion to its depth.

use super::resources::Resources;
use crate::kernel::types::{Type, Types};
use crate::kernel::{Lambda, Operator};
use crate::shared::{arguments::Instruction, notation::Printable, report::Report};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use std::fmt;
use std::rc::Rc;

/// Arithmetic on more digits than this first makes sure that there is room. For less, the room
/// that the machine's own checks leave is enough.
const LARGE_BYTES: usize = 256 << 10;
/// The result and the scratch space of an operation, over the size of its operands.
const ROOM_PER_BYTE: usize = 8;
const INSTRUCTIONS_BETWEEN_CHECKS: usize = 1 << 16;

#[derive(Clone, Default)]
pub enum Value<'p> {
    #[default]
    Unit,
    /// Every number that fits is small.
    Small(i64),
    Big(Rc<IBig>),
    /// An injection of `()`.
    Label(u32),
    Compound(Rc<Compound<'p>>),
}

pub struct Compound<'p> {
    pub head: Head<'p>,
    /// A tuple's fields, an injection's one payload, or what a closure has captured.
    pub parts: Box<[Value<'p>]>,
}

pub enum Head<'p> {
    Tuple,
    Inject(u32),
    Closure(&'p Lambda),
}

impl Drop for Compound<'_> {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        let mut parts = std::mem::take(&mut self.parts);
        loop {
            for part in parts {
                if let Value::Compound(compound) = part
                    && let Some(mut last) = Rc::into_inner(compound)
                {
                    orphans.push(std::mem::take(&mut last.parts));
                }
            }
            let Some(next) = orphans.pop() else { return };
            parts = next;
        }
    }
}

impl<'p> Value<'p> {
    pub fn compound(head: Head<'p>, parts: Box<[Self]>) -> Self {
        Self::Compound(Rc::new(Compound { head, parts }))
    }

    pub fn tuple(fields: Box<[Self]>) -> Self {
        if fields.is_empty() { Self::Unit } else { Self::compound(Head::Tuple, fields) }
    }

    pub fn inject(variant: u32, payload: Self) -> Self {
        match payload {
            Self::Unit => Self::Label(variant),
            _ => Self::compound(Head::Inject(variant), Box::new([payload])),
        }
    }

    pub fn number(value: &IBig) -> Self {
        i64::try_from(value).map_or_else(|_| Self::Big(Rc::new(value.clone())), Self::Small)
    }

    pub fn parts(&self) -> &[Self] {
        if let Self::Compound(compound) = self { &compound.parts } else { &[] }
    }

    pub fn as_injection(&self) -> Option<(u32, &Self)> {
        match self {
            Self::Label(variant) => Some((*variant, &Self::Unit)),
            Self::Compound(compound) if let Head::Inject(variant) = compound.head => {
                Some((variant, &compound.parts[0]))
            }
            _ => None,
        }
    }

    pub fn lambda(&self) -> Option<&'p Lambda> {
        match self {
            Self::Compound(compound) if let Head::Closure(lambda) = compound.head => Some(lambda),
            _ => None,
        }
    }

    /// `None` unless it is negative.
    pub fn negated(&self) -> Option<IBig> {
        let number = self.as_number();
        if *number < IBig::ZERO { Some(-&*number) } else { None }
    }

    /// A `Nat` has all 64 bits of one, and an `Int` needs one for its sign.
    pub fn fits_word(&self, ty: Type) -> bool {
        let Self::Big(value) = self else { return true };
        ty == Type::NAT && u64::try_from(&**value).is_ok()
    }

    pub fn digit_bytes(&self) -> usize {
        if let Self::Big(value) = self { value.bit_len() / 8 } else { 0 }
    }

    fn as_number(&self) -> Rc<IBig> {
        match self {
            Self::Small(value) => Rc::new(IBig::from(*value)),
            Self::Big(value) => Rc::clone(value),
            _ => unreachable!("the program is well typed"),
        }
    }

    pub fn arithmetic(
        operator: Operator,
        left: &Self,
        right: &Self,
        resources: &Resources,
    ) -> Result<Self, Report> {
        if let (&Self::Small(left), &Self::Small(right)) = (left, right) {
            let result = match operator {
                Operator::Add => left.checked_add(right),
                Operator::Subtract => left.checked_sub(right),
                Operator::Monus => Some((left - right).max(0)),
                Operator::Multiply => left.checked_mul(right),
                Operator::Divide => Some(left / right),
                Operator::Remainder => Some(left % right),
                Operator::Equal => return Ok(Self::Label((left == right).into())),
                Operator::Less => return Ok(Self::Label((left < right).into())),
            };
            if let Some(result) = result {
                return Ok(Self::Small(result));
            }
        }
        let (left, right) = (&*left.as_number(), &*right.as_number());
        let bytes = (left.bit_len() + right.bit_len()) / 8;
        if bytes > LARGE_BYTES && !operator.is_comparison() {
            resources.ensure_room(ROOM_PER_BYTE * bytes, ROOM_PER_BYTE * bytes)?;
        }
        Ok(Self::number(&match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Monus => (left - right).max(IBig::ZERO),
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Remainder => left % right,
            Operator::Equal => return Ok(Self::Label((left == right).into())),
            Operator::Less => return Ok(Self::Label((left < right).into())),
        }))
    }

    /// Carries out the instructions of a command-line argument.
    pub fn build(
        types: &Types,
        instructions: &[Instruction],
        resources: &Resources,
    ) -> Result<Self, Report> {
        let mut stack: Vec<Self> = Vec::new();
        for (index, instruction) in instructions.iter().enumerate() {
            if index % INSTRUCTIONS_BETWEEN_CHECKS == 0 {
                resources.ensure_room(stack.capacity() * size_of::<Self>(), 0)?;
            }
            let value = match *instruction {
                Instruction::Number(digits) => Self::number(&digits.parse().expect("digits")),
                Instruction::Build { ty, variant } => {
                    let ty = Type::from_u32(ty);
                    let mut fields = stack.split_off(stack.len() - types.fields(ty, variant).len());
                    let mut typed = fields.iter().zip(types.fields(ty, variant));
                    if typed.any(|(field, &ty)| !field.fits_word(ty)) {
                        resources.note_number_past_64_bits();
                    }
                    if types.is_tuple(ty) {
                        Self::tuple(fields.into())
                    } else if types.is_tuple(types.payload(ty, variant)) {
                        Self::inject(variant, Self::tuple(fields.into()))
                    } else {
                        Self::inject(variant, fields.remove(0))
                    }
                }
            };
            stack.push(value);
        }
        Ok(stack.remove(0))
    }
}

impl Printable for Value<'_> {
    fn open(&self, _: u32, fields: &mut Vec<Self>) -> usize {
        let (variant, payload) = self.as_injection().unwrap_or((0, self));
        match payload {
            Self::Compound(compound) if matches!(compound.head, Head::Tuple) => {
                fields.extend_from_slice(&compound.parts)
            }
            _ => fields.push(payload.clone()),
        }
        variant as usize
    }

    fn write_digits(&self, _: u32, out: &mut dyn fmt::Write) -> fmt::Result {
        write!(out, "{}", self.as_number())
    }
}
