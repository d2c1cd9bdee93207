// Merge sort in the 2026 lambda-plus, of 300 lists of 5,000 pseudo-random numbers.

fun rec below with n, m = if n < m then n else below (n - m) m in
fun rec random with n, seed =
  if n = 0 then Nil else seed :: random (n - 1) (below (seed * 5 + 12345) 1000003) in
fun rec merge with before, xs, ys =
  match xs with
  | Nil -> ys
  | x :: more_xs ->
    match ys with
    | Nil -> xs
    | y :: more_ys ->
      if before y x then y :: merge before xs more_ys else x :: merge before more_xs ys
    end
  end in
fun rec singletons with list =
  match list with | Nil -> Nil | x :: rest -> (x :: Nil) :: singletons rest end in
fun rec in_twos with before, runs =
  match runs with
  | Nil -> Nil
  | a :: rest ->
    match rest with | Nil -> runs | b :: more -> merge before a b :: in_twos before more end
  end in
fun rec merge_all with before, runs =
  match runs with
  | Nil -> Nil
  | a :: rest -> match rest with | Nil -> a | b :: more -> merge_all before (in_twos before runs) end
  end in
fun sort with before, list = merge_all before (singletons list) in
fun rec digest with list, sum =
  match list with | Nil -> sum | x :: rest -> digest rest (below (sum * 3 + x) 1000003) end in
fun rec rounds with round, sum =
  if round = 0 then sum
  else rounds (round - 1) (digest (sort (lambda a, b. a < b) (random 5000 round)) sum) in
rounds 300 0
