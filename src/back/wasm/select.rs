//! Instruction selection, for each operation that needs no frame and makes no call. WebAssembly has
//! no flag for an overflow and no product of two words, so those take several instructions.

use super::code::{Code, Local, Word, at};
use super::host::Stop;
use crate::back::machine::{Binary, Comparison, Place, Signed, Size};
use wasm_encoder::ValType::I64;

const HALF_BITS: i64 = 32;
const SIGN_BIT: i64 = 63;

/// Each of these functions leaves its result on the stack, unless it is given locals for its
/// results. None of those locals is an operand.
impl Code {
    pub fn binary(&mut self, operator: Binary, left: Word, right: Word) {
        // One pair is compared, to pick from the other.
        if operator == Binary::Maximum {
            self.push_both(left, right);
        }
        let mut ins = self.push_both(left, right);
        match operator {
            Binary::Add => ins.i64_add(),
            Binary::Subtract => ins.i64_sub(),
            Binary::Multiply => ins.i64_mul(),
            Binary::Divide => ins.i64_div_u(),
            Binary::Remainder => ins.i64_rem_u(),
            Binary::And => ins.i64_and(),
            Binary::Or => ins.i64_or(),
            Binary::ShiftRight => ins.i64_shr_u(),
            Binary::SignedShiftRight => ins.i64_shr_s(),
            Binary::Maximum => ins.i64_gt_u().select(),
        };
    }

    /// The result is an `i32`.
    pub fn compare(&mut self, comparison: Comparison, left: Word, right: Word) {
        let mut ins = self.push_both(left, right);
        match comparison {
            Comparison::Equal => ins.i64_eq(),
            Comparison::NotEqual => ins.i64_ne(),
            Comparison::Below => ins.i64_lt_u(),
            Comparison::AtLeast => ins.i64_ge_u(),
            Comparison::SignedLess => ins.i64_lt_s(),
            Comparison::SignedAtLeast => ins.i64_ge_s(),
        };
    }

    pub fn load(&mut self, base: Word, Place { offset, size }: Place) {
        let mut ins = self.push_half(base);
        match size {
            Size::One => ins.i64_load8_u(at(offset)),
            Size::Two => ins.i64_load16_u(at(offset)),
            Size::Four => ins.i64_load32_u(at(offset)),
            Size::Eight => ins.i64_load(at(offset)),
        };
    }

    /// The address and the value are on the stack.
    pub fn store(&mut self, Place { offset, size }: Place) {
        match size {
            Size::One => self.ins().i64_store8(at(offset)),
            Size::Two => self.ins().i64_store16(at(offset)),
            Size::Four => self.ins().i64_store32(at(offset)),
            Size::Eight => self.ins().i64_store(at(offset)),
        };
    }

    pub fn add_or_trap(&mut self, left: Word, right: Word, sum: Local) {
        self.push_both(left, right).i64_add().local_tee(sum);
        self.push(right).i64_lt_u();
        self.stop_if(Stop::Overflow);
    }

    pub fn overflowing(&mut self, operator: Signed, a: Word, b: Word, [result, flag]: [Local; 2]) {
        match operator {
            Signed::Add => {
                self.push_both(a, b).i64_add().local_set(result);
                self.has_sign_of_neither(Word::Local(result), a, b, flag);
            }
            Signed::Subtract => {
                self.push_both(a, b).i64_sub().local_set(result);
                self.has_sign_of_neither(a, Word::Local(result), b, flag);
            }
            Signed::Multiply => self.signed_product(a, b, [result, flag]),
        }
    }

    /// A sum has overflowed if its sign is that of neither term.
    fn has_sign_of_neither(&mut self, sum: Word, a: Word, b: Word, flag: Local) {
        self.push_both(a, sum).i64_xor();
        self.push_both(b, sum).i64_xor().i64_and().i64_const(SIGN_BIT).i64_shr_u().local_set(flag);
    }

    fn signed_product(&mut self, a: Word, b: Word, [product, flag]: [Local; 2]) {
        self.push_both(a, b).i64_mul().local_set(product).i64_const(0).local_set(flag);
        for factor in [a, b] {
            self.push(factor).i64_extend32_s();
            self.push(factor).i64_ne();
        }
        self.ins().i32_or();
        self.rarely(|code| {
            // The signed high word is the unsigned one, less each factor if the other is negative.
            code.push_both(a, b);
            code.call_high_product();
            for (one, other) in [(a, b), (b, a)] {
                code.push_both(one, other).i64_const(SIGN_BIT).i64_shr_s().i64_and().i64_sub();
            }
            code.ins().local_get(product).i64_const(SIGN_BIT).i64_shr_s().i64_ne();
            code.ins().i64_extend_i32_u().local_set(flag);
        });
    }

    pub fn wide_product(&mut self, a: Word, b: Word, [low, high]: [Local; 2]) {
        self.push_both(a, b).i64_mul().local_set(low).i64_const(0).local_set(high);
        self.push_both(a, b).i64_or().i64_const(u32::MAX.into()).i64_gt_u();
        self.rarely(|code| {
            code.push_both(a, b);
            code.call_high_product().local_set(high);
        });
    }
}

/// The high word of the product of two words, by long multiplication of their halves.
pub fn high_product() -> Code {
    let mut code = Code::new(&[I64, I64], &[I64], 0);
    let [a_low, a_high, b_low, b_high, middle] = [I64; 5].map(|ty| code.new_local(ty));
    let mut ins = code.ins();
    for (factor, low, high) in [(0, a_low, a_high), (1, b_low, b_high)] {
        ins.local_get(factor).i64_const(u32::MAX.into()).i64_and().local_set(low);
        ins.local_get(factor).i64_const(HALF_BITS).i64_shr_u().local_set(high);
    }
    ins.local_get(a_low).local_get(b_low).i64_mul().i64_const(HALF_BITS).i64_shr_u();
    ins.local_get(a_high).local_get(b_low).i64_mul().i64_add().local_tee(middle);
    ins.i64_const(u32::MAX.into()).i64_and();
    ins.local_get(a_low).local_get(b_high).i64_mul().i64_add().i64_const(HALF_BITS).i64_shr_u();
    ins.local_get(middle).i64_const(HALF_BITS).i64_shr_u().i64_add();
    ins.local_get(a_high).local_get(b_high).i64_mul().i64_add();
    code
}
