// The sum of the first 8,000 primes in the 2026 lambda-plus, from a sieve of streams. A stream is a
// lazy pair of a number and the rest.

fun rec from with n = (n, from (n + 1)) in
// Takes out `next`, and every `step`th number after it.
fun rec strike with step, next, numbers =
  let n = numbers.1 in
  if n < next then (n, strike step next numbers.2)
  else if n = next then strike step (next + step) numbers.2
  else strike step (next + step) numbers in
fun rec sieve with numbers =
  let prime = numbers.1 in (prime, sieve (strike prime (prime * prime) numbers.2)) in
fun rec total with count, numbers, sum =
  if count = 0 then sum else total (count - 1) numbers.2 (sum + numbers.1) in
total 8000 (sieve (from 2)) 0
