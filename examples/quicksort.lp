// Quicksort in lambda-plus. `!` is the head of a list, `#` its tail, and `@` builds one.

fun filter with keep, list =
  if isnil list then Nil
  else if keep !list then !list @ filter keep (#list)
  else filter keep (#list)
in

// Puts the sorted `list` in front of `rest`, so that nothing needs appending.
fun sort with list, rest =
  if isnil list then rest
  else
    let pivot = !list in
    let smaller = filter (lambda x. x < pivot) (#list) in
    let others = filter (lambda x. x > pivot || x = pivot) (#list) in
    sort smaller (pivot @ sort others rest)
in

sort (3 @ (0 - 8) @ 12 @ 3 @ 0 @ (0 - 1) @ 7 @ Nil) Nil
