//! Random products and quotients of long numbers, for which the runtime has its own methods.

use crate::Case;
use crate::tape::Tape;

const POWER: &str = "def Power: Nat -> Nat -> Nat = \\base. \\n. if n == 0 then 1 else
  let half = Power base (n / 2) in if n % 2 == 0 then half * half else half * half * base";

/// Of one to some 16,000 words. With the base 2 its words are all ones, or all zeros.
fn number(tape: &mut Tape) -> String {
    let bits = 64 << tape.below(13);
    let (base, exponent) = (tape.pick(&[2, 3]), bits + tape.below(bits));
    format!("(Power {base} {exponent} - {})", tape.below(2))
}

pub fn generate(tape: &mut Tape) -> Case {
    let (a, b) = (number(tape), number(tape));
    let quotient = tape.pick(&["0", "1", "7", "18446744073709551615", "18446744073709551617"]);
    let rest = tape.pick(&["", "+ 1", "- 1", "+ a / 3", "+ a - 1"]);
    let source = format!(
        "{POWER}\nmain: (Nat, Nat) = let a = {a} in let b = {b} in
  (a * b % 170141183460469231731687303715884105703, (a * {quotient} {rest}) / a)\n"
    );
    Case { file: "p.lamp", source, arguments: Vec::new() }
}
