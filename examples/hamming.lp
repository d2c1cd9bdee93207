// The numbers whose only prime factors are 2, 3 and 5, in the 2026 lambda-plus. A pair is lazy, so
// it can hold a number and all the endless rest.

fun rec scale with factor, numbers = (factor * numbers.1, scale factor numbers.2) in
fun rec merge with xs, ys =
  let x = xs.1 in
  let y = ys.1 in
  if x < y then (x, merge xs.2 ys)
  else if y < x then (y, merge xs ys.2)
  else (x, merge xs.2 ys.2) in
fun rec take with count, numbers =
  if count = 0 then Nil else numbers.1 :: take (count - 1) numbers.2 in
take 15 (fix hamming is (1, merge (scale 2 hamming) (merge (scale 3 hamming) (scale 5 hamming))))
