// Differentiates random formulas three times each, simplifies the results and weighs them.
// A formula is a tag paired with a payload:
//   0 @ number    1 @ variable    2 @ a @ b (sum)    3 @ a @ b (product)
//   4 @ a @ exponent    5 @ a (sine)    6 @ a (cosine)

fun below with n, m = if n < m then n else below (n - m) m in
fun next with seed = below (seed * 5 + 12345) 1000003 in
fun number with n = 0 @ n in
fun is with n, e = if !e = 0 then #e = n else 0 in

fun same with a, b =
  if !a = !b then
    if !a < 2 then #a = #b
    else if !a < 4 then (if same (!#a) (!#b) then same (##a) (##b) else 0)
    else if !a = 4 then (if ##a = ##b then same (!#a) (!#b) else 0)
    else same (#a) (#b)
  else 0 in

fun power with a, n = if n = 0 then number 1 else if n = 1 then a else 4 @ a @ n in

// A constant factor goes to the left, where it meets the others.
fun product with a, b =
  if !a = 0 then
    if #a = 0 then a
    else if #a = 1 then b
    else if !b = 0 then number (#a * #b)
    else if (if !b = 3 then !!#b = 0 else 0) then product (number (#a * #!#b)) (##b)
    else 3 @ a @ b
  else if !b = 0 then product b a
  else if same a b then power a 2
  else 3 @ a @ b in

fun sum with a, b =
  if is 0 a then b
  else if is 0 b then a
  else if !a = 0 && !b = 0 then number (#a + #b)
  else if same a b then product (number 2) a
  else 2 @ a @ b in

fun simplify with e =
  let tag = !e in
  if tag < 2 then e
  else if tag = 2 then sum (simplify (!#e)) (simplify (##e))
  else if tag = 3 then product (simplify (!#e)) (simplify (##e))
  else if tag = 4 then power (simplify (!#e)) (##e)
  else tag @ (simplify (#e)) in

fun derive with x, e =
  let tag = !e in
  let payload = #e in
  if tag = 0 then number 0
  else if tag = 1 then number (if payload = x then 1 else 0)
  else if tag = 2 then 2 @ (derive x (!payload)) @ (derive x (#payload))
  else if tag = 3 then
    2 @ (3 @ (derive x (!payload)) @ #payload) @ (3 @ !payload @ (derive x (#payload)))
  else if tag = 4 then
    3 @ (3 @ (number (#payload)) @ (4 @ !payload @ (#payload - 1))) @ (derive x (!payload))
  else if tag = 5 then 3 @ (6 @ payload) @ (derive x payload)
  else 3 @ (3 @ (number (0 - 1)) @ (5 @ payload)) @ (derive x payload) in

fun weigh with e =
  let tag = !e in
  if tag < 2 then 1 + #e
  else if tag < 4 then tag + weigh (!#e) + weigh (##e)
  else if tag = 4 then ##e + weigh (!#e)
  else tag + weigh (#e) in

fun formula with depth, seed =
  let left = next seed in
  if depth = 0 then
    if seed < 500000 then 1 @ 0 else if seed < 750000 then 1 @ 1 else number 3
  else if seed < 700000 then
    (if seed < 350000 then 2 else 3)
      @ (formula (depth - 1) left)
      @ (formula (depth - 1) (next (left + depth * 7919)))
  else if seed < 800000 then 4 @ (formula (depth - 1) left) @ 3
  else (if seed < 900000 then 5 else 6) @ (formula (depth - 1) left) in

fun step with x, e = simplify (derive x e) in
fun rounds with round, seed, total =
  if round = 0 then total
  else rounds (round - 1) (next seed) (total + weigh (step 0 (step 1 (step 0 (formula 5 seed))))) in
rounds 30000 1 0
