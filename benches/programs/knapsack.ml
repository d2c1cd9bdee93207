(* Packs knapsacks from n kinds of goods, twenty kinds to a knapsack, by dynamic programming on rows
   that are lists. *)

type item = { weight : int; value : int }

(* For each capacity from 0 up, the best value and the items that give it. *)
type row = End | Cell of int * item list * row

let next seed = seed * 48271 mod 2147483647
let times copies item = { weight = copies * item.weight; value = copies * item.value }

(* Bundles of 1, 2, 4 and so on, from which any number of copies up to the stock can be made. *)
let rec bundles copies stock item items =
  if stock <= copies then times stock item :: items
  else bundles (2 * copies) (stock - copies) item (times copies item :: items)

let rec goods kinds seed items =
  if kinds = 0 then items
  else
    let weight = 10 + seed mod 90 in
    let value = weight + seed / 100 mod 40 in
    goods (kinds - 1) (next seed) (bundles 1 (1 + seed / 4000 mod 7) { weight; value } items)

let rec blank cells row = if cells = 0 then row else blank (cells - 1) (Cell (0, [], row))

(* [lighter] is the same row, further back by the weight of the item. *)
let rec improve item row lighter =
  match (row, lighter) with
  | Cell (best, chosen, rest), Cell (base, others, more) ->
    if base + item.value > best then Cell (base + item.value, item :: others, improve item rest more)
    else Cell (best, chosen, improve item rest more)
  | _ -> End

let rec skip count item row whole =
  if count = 0 then improve item row whole
  else
    match row with
    | End -> End
    | Cell (best, chosen, rest) -> Cell (best, chosen, skip (count - 1) item rest whole)

let rec consider items row =
  match items with [] -> row | item :: rest -> consider rest (skip item.weight item row row)

let rec last = function End -> [] | Cell (_, chosen, End) -> chosen | Cell (_, _, rest) -> last rest

let rec digest items hash =
  match items with
  | [] -> hash
  | { weight; value } :: rest -> digest rest ((hash * 31 + weight * 1000 + value) mod 1000000007)

let rec pack left hash =
  if left = 0 then hash
  else
    let kinds = if left < 20 then left else 20 in
    let row = consider (goods kinds (next (next left)) []) (blank (100 * kinds + 1) End) in
    pack (left - kinds) (digest (last row) hash)

let () = Printf.printf "%d\n" (pack (int_of_string Sys.argv.(1)) 0)
