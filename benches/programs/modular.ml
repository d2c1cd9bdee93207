(* Checks Euler's theorem for n moduli, by trial division, greatest common divisors and powers. *)

let rec gcd a b = if b = 0 then a else gcd b (a mod b)

let rec power base exponent modulus result =
  if exponent = 0 then result
  else
    power (base * base mod modulus) (exponent / 2) modulus
      (if exponent mod 2 = 1 then result * base mod modulus else result)

let rec divide_out n factor = if n mod factor = 0 then divide_out (n / factor) factor else n

let rec totient_from factor n result =
  if factor * factor > n then (if n > 1 then result / n * (n - 1) else result)
  else
    let following = if factor = 2 then 3 else factor + 2 in
    if n mod factor = 0 then
      totient_from following (divide_out n factor) (result / factor * (factor - 1))
    else totient_from following n result

let totient n = totient_from 2 n n
let next seed = seed * 48271 mod 2147483647

let rec witnesses tries seed modulus phi count =
  if tries = 0 then count
  else
    let base = seed mod modulus in
    let holds = gcd modulus base = 1 && power base phi modulus 1 = 1 in
    witnesses (tries - 1) (next seed) modulus phi (if holds then count + 1 else count)

let rec rounds round total =
  if round = 0 then total
  else
    let modulus = 1000000000 + round in
    let phi = totient modulus in
    rounds (round - 1) (total + phi + witnesses 40 (next round) modulus phi 0)

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
