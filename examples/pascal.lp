// The first rows of Pascal's triangle in lambda-plus, as a list of lists.

fun sums with previous, row =
  if isnil row then previous @ Nil else (previous + !row) @ sums !row #row
in

fun rows with count, row =
  if count = 0 then Nil else row @ rows (count - 1) (sums 0 row)
in

rows 5 (1 @ Nil)
