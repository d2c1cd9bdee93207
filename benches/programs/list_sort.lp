// Quicksort in lambda-plus, of 500 lists of 5,000 pseudo-random numbers.

fun below with n, m = if n < m then n else below (n - m) m in
fun random with n, seed =
  if n = 0 then Nil else seed @ (random (n - 1) (below (seed * 5 + 12345) 1000003)) in
fun filter with keep, list =
  if isnil list then Nil
  else if keep !list then !list @ (filter keep (#list))
  else filter keep (#list) in
fun append with front, back = if isnil front then back else !front @ (append #front back) in
fun sort with list =
  if isnil list then Nil
  else
    let pivot = !list in
    append (sort (filter (lambda x. x < pivot) (#list)))
           (pivot @ (sort (filter (lambda x. x > pivot - 1) (#list)))) in
fun digest with list, sum = if isnil list then sum else digest #list (below (sum * 3 + !list) 1000003) in
fun rounds with round, sum =
  if round = 0 then sum else rounds (round - 1) (digest (sort (random 5000 round)) sum) in
rounds 500 0
