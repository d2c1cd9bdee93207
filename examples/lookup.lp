// Looks up prices in the 2026 lambda-plus. The answer is a choice: `$1` with the total, or `$2` with
// the first item that has no price. Try `lampc check --types` on it.

fun rec price: Int + () with item: Int, prices: List[Int * Int] =
  match prices with
  | Nil -> $2 ()
  | entry :: others -> if entry.1 = item then $1 entry.2 else price item others
  end in
fun rec total with prices, basket, sum =
  match basket with
  | Nil -> $1 sum
  | item :: rest ->
    match price item prices with
    | $1 cost -> total prices rest (sum + cost)
    | $2 nothing -> $2 item
    end
  end in
let prices = (1, 250) :: (2, 120) :: (3, 75) :: Nil in
total prices (1 :: 3 :: 3 :: Nil) 0 :: total prices (2 :: 4 :: Nil) 0 :: Nil
